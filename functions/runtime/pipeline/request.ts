import type { APIGatewayProxyEventV2WithLambdaAuthorizer } from "aws-lambda";
import type { Runtime } from "../runtime.ts";

export type HttpEvent = APIGatewayProxyEventV2WithLambdaAuthorizer<Record<string, unknown> | null | undefined>;

/** A request, as every door sees it. Only this file and `body.ts` know the gateway's event. */
export interface HttpRequest {
  method: string;
  /** Already decoded by the gateway. Never decode it again. */
  path: string;
  pathParameters: Record<string, string | undefined>;
  query: URLSearchParams;
  /** By lower-case name. */
  headers: Record<string, string | undefined>;
  /** Each `name=value`. */
  cookies: string[];
  /** The TCP peer. No forwarding header is trusted. */
  address: string;
  requestId: string;
  /** Without a final slash. */
  baseUrl: string;
  /** The time by the directory's clock. */
  time: number;
  rawBody: { content: string; isBase64: boolean };
}

export function toHttpRequest(event: HttpEvent, runtime: Runtime): HttpRequest {
  const { http, requestId, domainName } = event.requestContext;
  return {
    method: http.method,
    path: event.rawPath,
    pathParameters: event.pathParameters ?? {},
    // The gateway's own map joins repeated parameters with commas.
    query: new URLSearchParams(event.rawQueryString),
    headers: event.headers ?? {},
    cookies: event.cookies ?? [],
    address: http.sourceIp,
    requestId,
    baseUrl: runtime.baseUrl ?? `https://${domainName}`,
    time: runtime.directory.now(),
    rawBody: { content: event.body ?? "", isBase64: event.isBase64Encoded },
  };
}
