import { randomUUID } from "node:crypto";
import type { IncomingMessage } from "node:http";
import type { APIGatewayProxyEventV2, APIGatewayRequestAuthorizerEventV2 } from "aws-lambda";
import type { Route } from "../../functions/gateway/routes.ts";

/** The types that API Gateway passes on as text, reading them as UTF-8 whatever they hold. All others come as base64. */
const TEXT_TYPE = /^(text\/(plain|html|csv|xml)|application\/(json|xml|javascript))\s*(;\s*charset="?utf-8"?)?$/i;

export interface Target {
  /** Decoded, and cut at a decoded question mark. */
  rawPath: string;
  rawQueryString: string;
}

/** Undefined if the path has broken percent-escapes. */
export function parseTarget(url: string): Target | undefined {
  const [, path = "", rawQueryString = ""] = /^([^?]*)\??(.*)$/s.exec(url) ?? [];
  try {
    return { rawPath: decodeURIComponent(path).split("?")[0] ?? "", rawQueryString };
  } catch {
    return undefined;
  }
}

function joinRepeats(pairs: Iterable<[string, string]>): Record<string, string> {
  const joined = new Map<string, string>();
  for (const [name, value] of pairs) joined.set(name, joined.has(name) ? `${joined.get(name)},${value}` : value);
  return Object.fromEntries(joined);
}

/** The payload-2.0 event that API Gateway would make of a request. Empty parts are left out, as they are there. */
export function toEvent(
  message: IncomingMessage,
  target: Target,
  route: Route | undefined,
  body: Buffer,
): APIGatewayProxyEventV2 {
  const method = message.method ?? "GET";
  const routeKey = route ? `${method} ${route.path}` : "$default";
  const { cookie = [], ...others } = message.headersDistinct;
  const headers = Object.fromEntries(Object.entries(others).map(([name, values]) => [name, values?.join(",")]));
  const cookies = cookie.flatMap((header) => header.split(/;\s*/)).filter(Boolean);
  const isBase64Encoded = body.length > 0 && !TEXT_TYPE.test(headers["content-type"] ?? "");
  const now = new Date();
  const [, day, month, year, clock] = now.toUTCString().split(" ");
  return {
    version: "2.0",
    routeKey,
    ...target,
    headers,
    ...(cookies.length > 0 && { cookies }),
    ...(target.rawQueryString && { queryStringParameters: joinRepeats(new URLSearchParams(target.rawQueryString)) }),
    ...(route && Object.keys(route.parameters).length > 0 && { pathParameters: route.parameters }),
    ...(body.length > 0 && { body: body.toString(isBase64Encoded ? "base64" : "utf8") }),
    isBase64Encoded,
    requestContext: {
      accountId: "000000000000",
      apiId: "local",
      domainName: headers.host ?? "127.0.0.1",
      domainPrefix: "local",
      http: {
        method,
        path: target.rawPath,
        protocol: `HTTP/${message.httpVersion}`,
        sourceIp: message.socket.remoteAddress ?? "",
        userAgent: headers["user-agent"] ?? "",
      },
      requestId: randomUUID(),
      routeKey,
      stage: "$default",
      time: `${day}/${month}/${year}:${clock} +0000`,
      timeEpoch: now.getTime(),
    },
  };
}

/** The authorizer never sees the body. */
export function toAuthorizerEvent(event: APIGatewayProxyEventV2): APIGatewayRequestAuthorizerEventV2 {
  const { body: _body, isBase64Encoded: _isBase64Encoded, cookies = [], ...shared } = event;
  const routeArn = `arn:aws:execute-api:local:000000000000:local/$default/${event.requestContext.http.method}${event.rawPath}`;
  return { ...shared, type: "REQUEST", routeArn, identitySource: [], cookies };
}
