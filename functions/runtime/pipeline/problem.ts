import {
  DirectoryError,
  type ErrorCode,
  type FieldProblem,
  InvalidError,
  RateLimitedError,
} from "../../../shared/model/errors.ts";
import { json, type Reply } from "./reply.ts";
import type { HttpRequest } from "./request.ts";

const KINDS: Record<ErrorCode, [status: number, title: string]> = {
  malformed: [400, "Bad Request"],
  unauthenticated: [401, "Unauthorized"],
  forbidden: [403, "Forbidden"],
  "not-found": [404, "Not Found"],
  conflict: [409, "Conflict"],
  "precondition-failed": [412, "Precondition Failed"],
  "too-large": [413, "Content Too Large"],
  invalid: [422, "Unprocessable Content"],
  "rate-limited": [429, "Rate Limit Exceeded"],
  unavailable: [503, "Service Unavailable"],
};

export const FAULT_MESSAGE = "Something went wrong on our side. The log has the cause under this request's id.";

/** Problem details (RFC 9457). `error` repeats `detail` for older clients. */
export function problem(
  request: HttpRequest,
  status: number,
  title: string,
  detail: string,
  problems?: FieldProblem[],
): Reply {
  const body = {
    type: "about:blank",
    title,
    status,
    detail,
    instance: `urn:rolegate:request:${encodeURIComponent(request.requestId)}`,
    error: detail,
    invalidFields: problems?.map(({ field, message }) => ({ field, message })),
  };
  return json(status, body, { "content-type": "application/problem+json" });
}

/** For an error after which the same request may succeed. */
export function retryHeaders(error: unknown, { time }: HttpRequest): Record<string, string> {
  if (error instanceof RateLimitedError) {
    return { "retry-after": String(Math.max(1, Math.ceil((error.resetsAt - time) / 1000))) };
  }
  return error instanceof DirectoryError && error.code === "unavailable" ? { "retry-after": "1" } : {};
}

function headersFor(error: DirectoryError, request: HttpRequest): Record<string, string> {
  if (error.code === "unauthenticated") return { "www-authenticate": "Bearer" };
  if (!(error instanceof RateLimitedError)) return retryHeaders(error, request);
  return {
    ...retryHeaders(error, request),
    "x-ratelimit-retry-after": String(Math.ceil(error.resetsAt / 1000)),
    "x-ratelimit-limit": String(error.limit),
    "x-ratelimit-remaining": "0",
    "rate-limit-limit": String(error.limit),
  };
}

export function toProblem(error: unknown, request: HttpRequest): Reply {
  if (!(error instanceof DirectoryError)) return problem(request, 500, "Internal Server Error", FAULT_MESSAGE);
  const reply = problem(
    request,
    ...KINDS[error.code],
    error.message,
    error instanceof InvalidError ? error.problems : undefined,
  );
  return { ...reply, headers: { ...reply.headers, ...headersFor(error, request) } };
}
