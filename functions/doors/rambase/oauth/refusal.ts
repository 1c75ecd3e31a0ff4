import { DirectoryError, type ErrorCode } from "../../../../shared/model/errors.ts";
import { FAULT_MESSAGE } from "../../../runtime/pipeline/problem.ts";
import { json, type Reply } from "../../../runtime/pipeline/reply.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import { retryHeaders } from "../wire/errors.ts";

/** The vendor's `error_code` 5 asks for a code, and 10 for a target. It publishes no others, so the rest are ours. */
const KINDS = {
  code: { status: 400, error_code: 5, error: "invalid_grant" },
  target: { status: 400, error_code: 10, error: "invalid_target" },
  request: { status: 400, error_code: 901, error: "invalid_request" },
  client: { status: 400, error_code: 902, error: "invalid_client" },
  login: { status: 400, error_code: 903, error: "invalid_grant" },
  grant: { status: 400, error_code: 904, error: "unsupported_grant_type" },
  denied: { status: 400, error_code: 905, error: "unauthorized_client" },
  throttled: { status: 429, error_code: 906, error: "temporarily_unavailable" },
  unavailable: { status: 503, error_code: 907, error: "temporarily_unavailable" },
  fault: { status: 500, error_code: 908, error: "server_error" },
};
type Kind = keyof typeof KINDS;

const KINDS_OF_CODES: Partial<Record<ErrorCode, Kind>> = {
  unauthenticated: "client",
  forbidden: "denied",
  "rate-limited": "throttled",
  unavailable: "unavailable",
};

export class GrantError extends DirectoryError {
  readonly kind: Kind;
  readonly details: object;

  constructor(kind: Kind, message: string, details: object = {}) {
    super("invalid", message);
    this.kind = kind;
    this.details = details;
  }
}

function toGrantError(error: unknown): GrantError {
  if (error instanceof GrantError) return error;
  if (!(error instanceof DirectoryError)) return new GrantError("fault", FAULT_MESSAGE);
  return new GrantError(KINDS_OF_CODES[error.code] ?? "request", error.message);
}

/** The vendor's members, and OAuth's own `error` for general clients. */
export function refuseGrant(error: unknown, request: HttpRequest): Reply {
  const { kind, message, details } = toGrantError(error);
  const { status, ...codes } = KINDS[kind];
  return json(status, { ...codes, message, ...details }, retryHeaders(error, request));
}
