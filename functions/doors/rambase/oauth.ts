/** The token route's form and refusals, which follow OAuth and not the rest of this door. */

import { parseAddress } from "../../../shared/model/address.ts";
import { DirectoryError, type ErrorCode, invalid } from "../../../shared/model/errors.ts";
import { charsetOf, malformed, parseForm, readText } from "../../runtime/pipeline/body.ts";
import { FAULT_MESSAGE, retryHeaders } from "../../runtime/pipeline/problem.ts";
import { json, type Reply } from "../../runtime/pipeline/reply.ts";
import type { HttpRequest } from "../../runtime/pipeline/request.ts";

/** Each would narrow the token in a way that nothing here enforces. */
const UNSUPPORTED = ["customerid", "supplierid", "scope"];

export interface TokenForm {
  optional(name: string): string | undefined;
  required(name: string): string;
}

/** As OAuth says, an empty field counts as left out, an unknown one is ignored, and none may come twice. */
export function readTokenForm(request: HttpRequest): TokenForm {
  const text = readText(request).trim();
  if (/^[{<]/.test(text)) throw malformed("Send the fields as a form (application/x-www-form-urlencoded).");
  const pairs = parseForm(text, charsetOf(request)).filter(([, value]) => value !== "");

  function optional(name: string): string | undefined {
    const [first, second] = pairs.filter(([key]) => key.trim().toLowerCase() === name).map(([, value]) => value);
    if (second !== undefined) throw invalid(name, "duplicate", "is given twice");
    return name === "password" ? first : first?.trim() || undefined;
  }

  function required(name: string): string {
    const value = optional(name);
    if (value === undefined) throw invalid(name, "missing", "is required, in the body");
    return value;
  }

  const unsupported = UNSUPPORTED.find(optional);
  if (unsupported) throw invalid(unsupported, "fixed", "is not supported. To narrow a token, give its key an ACL");
  // Only checked for its form. Anybody can claim an address, so address lists see the TCP peer alone.
  const claimed = optional("endclientip");
  if (claimed !== undefined && parseAddress(claimed) === undefined) {
    throw invalid("endclientip", "format", "must be an IP address");
  }
  return { optional, required };
}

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
