import type { APIGatewayProxyEventV2WithLambdaAuthorizer } from "aws-lambda";
import type { Precondition } from "../../../shared/model/draft.ts";
import { DirectoryError } from "../../../shared/model/errors.ts";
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
  /** The TCP peer, or whom a trusted proxy names. No other forwarding header counts. */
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

/** The key or token. The bearer wins, since a client that was built with a key goes on sending that after sign-in. */
export function credentialIn(headers: Record<string, string | undefined>): string | undefined {
  const bearer = /^bearer\s+(.*)$/i.exec(headers.authorization ?? "")?.[1];
  return (bearer ?? headers["reb-apikey"])?.trim() || undefined;
}

export function noCredential(): DirectoryError {
  return new DirectoryError("unauthenticated", "Send an API key or a session token, as Authorization: Bearer.");
}

/** The organization that a request names: by the prefix of its path, or else by a header. */
export function organizationNamedBy({ pathParameters, headers }: HttpRequest): string | undefined {
  return pathParameters.organizationId ?? (headers["organization-id"] || undefined);
}

/**
 * The organization in which a federated token's user is looked for. The header wins, so that the prefix is free to name
 * a lower one to act in. The prefix is read from the path, since the `$default` route has no variables.
 */
export function tokenHomeOf({ headers, path }: Pick<HttpRequest, "headers" | "path">): string | undefined {
  return headers["organization-id"] || /^\/+organizations\/+([^/]+)/i.exec(path)?.[1];
}

/** A proxy that compresses a reply makes its tag weak, and a shell may drop the quotes. The revision is the same. */
function revisionsIn(header: string | undefined): string[] | "any" | undefined {
  if (header === undefined) return undefined;
  return header.trim() === "*" ? "any" : header.split(",").map((tag) => tag.trim().replace(/^(W\/)?"|"$/g, ""));
}

export function preconditionOf({ headers }: HttpRequest): Precondition {
  return { oneOf: revisionsIn(headers["if-match"]), noneOf: revisionsIn(headers["if-none-match"]) };
}
