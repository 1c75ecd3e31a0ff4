import { STATUS_CODES } from "node:http";
import {
  DirectoryError,
  type ErrorCode,
  type FieldProblem,
  InvalidError,
  RateLimitedError,
} from "../../../../shared/model/errors.ts";
import { FAULT_MESSAGE } from "../../../runtime/pipeline/problem.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import { type Document, type Fields, List } from "./document.ts";
import { linkTo } from "./query.ts";

/** The vendor publishes the first five. The others are ours, and their text is the cause. */
export const ERROR_MESSAGES = {
  100363: [400, "Role with name {0} already exists"],
  101079: [400, "Mismatch in size of revision parameters"],
  101606: [404, "Module not found"],
  104721: [403, "The role has duties with user level that is not allowed for the new user level specified on the role"],
  104722: [403, "The role has users with user level that is not allowed for the new user level specified on the role"],
  900400: [400, "{0}"],
  900401: [401, "{0}"],
  900403: [403, "{0}"],
  900404: [404, "{0}"],
  900409: [409, "{0}"],
  900413: [413, "{0}"],
  900429: [429, "{0}"],
  900500: [500, "{0}"],
  900503: [503, "{0}"],
} as const;
export type ErrorId = keyof typeof ERROR_MESSAGES;

const IDS: Record<ErrorCode, ErrorId> = {
  malformed: 900400,
  invalid: 900400,
  unauthenticated: 900401,
  forbidden: 900403,
  "not-found": 900404,
  conflict: 900409,
  "precondition-failed": 900409,
  "too-large": 900413,
  "rate-limited": 900429,
  unavailable: 900503,
};

const IDS_OF_RULES: Partial<Record<FieldProblem["rule"], ErrorId>> = {
  "junior-level": 104721,
  "holder-level": 104722,
  "unknown-reference": 900404,
};

const VENDOR_NAMES = new Map([
  ["requiredLevel", "requiredUserLevel"],
  ["juniors", "duty"],
  ["roles", "userAssignment"],
  ["username", "user.authentication.username"],
  ["email", "user.authentication.oneTimePassword.email"],
  ["cursor", "$pageKey"],
  ["filter", "$filter"],
]);

/** An error with one of the vendor's ids, and the values for the slots of its text. */
export class VendorError extends DirectoryError {
  readonly id: ErrorId;
  readonly values: string[];

  constructor(id: ErrorId, ...values: string[]) {
    super("invalid", ERROR_MESSAGES[id][1]);
    this.id = id;
    this.values = values;
  }
}

/** For a write that names a role: the vendor's error for a duplicate repeats the name as it was sent. */
export function asDuplicateOf(name: string | undefined): (error: unknown) => never {
  return (error) => {
    const problems = error instanceof InvalidError ? error.problems : [];
    const isTaken = problems.some(({ field, rule }) => field === "name" && rule === "duplicate");
    throw isTaken && name !== undefined ? new VendorError(100363, name) : error;
  };
}

interface Failure {
  id: ErrorId;
  values: string[];
  causes?: string[];
}

function inVendorTerms(problem: FieldProblem): FieldProblem {
  const name = problem.rule === "unknown-field" ? undefined : VENDOR_NAMES.get(problem.field.split(".")[0] ?? "");
  return { ...problem, field: name ?? problem.field };
}

function classify(error: unknown): Failure {
  if (error instanceof VendorError) return error;
  if (!(error instanceof DirectoryError)) return { id: 900500, values: [FAULT_MESSAGE] };
  if (!(error instanceof InvalidError)) return { id: IDS[error.code], values: [error.message] };
  const problems = error.problems.map(inVendorTerms);
  const id = problems.map(({ rule }) => IDS_OF_RULES[rule]).find(Boolean) ?? IDS.invalid;
  const values = ERROR_MESSAGES[id][1] === "{0}" ? [new InvalidError(problems).message] : [];
  return { id, values, causes: problems.map(({ field, message }) => `${field}: ${message}`) };
}

function present(request: HttpRequest, { id, values, causes = [] }: Failure): Fields {
  const message = ERROR_MESSAGES[id][1].replace("{0}", () => values[0] ?? "");
  return {
    message,
    translatedMessage: message,
    errorMessage: { errorMessageId: id, errorMessageLink: linkTo(request, `error-messages/${id}`) },
    parameters: new List(
      "parameter",
      values.map((value, index) => ({ index, value })),
    ),
    stackTrace: null,
    innerErrors: new List(
      "innerError",
      causes.map((cause) => present(request, { id: IDS.invalid, values: [cause] })),
    ),
  };
}

export function retryHeaders(error: unknown, { time }: HttpRequest): Record<string, string> {
  if (error instanceof RateLimitedError) {
    return { "retry-after": String(Math.max(1, Math.ceil((error.resetsAt - time) / 1000))) };
  }
  return error instanceof DirectoryError && error.code === "unavailable" ? { "retry-after": "1" } : {};
}

export function toErrorDocument(error: unknown, request: HttpRequest): Document {
  const failure = classify(error);
  const [status] = ERROR_MESSAGES[failure.id];
  return {
    status,
    name: "error",
    isBare: true,
    // The vendor's C# client looks for `httpStatusCode` at the start.
    fields: { httpStatusCode: status, httpStatusDescription: STATUS_CODES[status], ...present(request, failure) },
    headers: status === 401 ? { "www-authenticate": "Bearer" } : retryHeaders(error, request),
  };
}
