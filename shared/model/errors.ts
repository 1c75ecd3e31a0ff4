import { cut } from "./text.ts";

export type ErrorCode =
  /** The request cannot be read at all. */
  | "malformed"
  | "too-large"
  /** The request can be read, and one of its fields is wrong. */
  | "invalid"
  | "unauthenticated"
  /** The caller lacks the permission, or the grant guard refused. */
  | "forbidden"
  | "not-found"
  | "conflict"
  | "precondition-failed"
  | "rate-limited"
  | "unavailable";

/** The base of every error that a door turns into a reply. Its message is safe to show to the caller. */
export class DirectoryError extends Error {
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string, options?: ErrorOptions) {
    super(message, options);
    this.name = "DirectoryError";
    this.code = code;
  }
}

/** Which rule a field broke, for doors whose vendors have a code for each. */
export type FieldRule =
  | "missing"
  | "unknown-field"
  | "format"
  | "limit"
  | "duplicate"
  | "fixed"
  | "unknown-reference"
  | "cycle"
  /** A role would include a junior whose level is above its own. */
  | "junior-level"
  /** A role would have a holder whose level is below its own. */
  | "holder-level";

export interface FieldProblem {
  /** Dotted path, such as `acl.0.scope`. */
  field: string;
  rule: FieldRule;
  message: string;
}

const PROBLEMS_REPORTED = 50;
const PROBLEMS_IN_MESSAGE = 3;

export class InvalidError extends DirectoryError {
  readonly problems: FieldProblem[];

  constructor(problems: FieldProblem[], code: "invalid" | "malformed" = "invalid") {
    const named = problems.slice(0, PROBLEMS_IN_MESSAGE).map(({ field, message }) => `${field}: ${message}`);
    const others = problems.length - named.length;
    super(code, [...named, ...(others > 0 ? [`and ${others} more`] : [])].join("; "));
    this.problems = problems.slice(0, PROBLEMS_REPORTED);
  }
}

export function invalid(field: string, rule: FieldRule, message: string): InvalidError {
  return new InvalidError([{ field, rule, message }]);
}

/**
 * The error for `problems`, in a door's own words. `names` goes by the first step of a field's path, and `*` stands for
 * any other. `path` says what becomes of the further steps. An unknown field keeps the spelling that the client sent.
 */
export function renameFields(
  problems: FieldProblem[],
  names: Record<string, string | null | undefined>,
  path: "dropped" | "kept" | "in-message" = "dropped",
): InvalidError {
  const renamed = problems.map(({ field, rule, message }) => {
    const [first = "", ...steps] = field.split(".");
    const name = names[Object.hasOwn(names, first) ? first : "*"];
    if (path === "in-message") {
      return { field: name ?? field, rule, message: steps.length > 1 ? `${steps.join(".")}: ${message}` : message };
    }
    if (!name || rule === "unknown-field") return { field, rule, message };
    return { field: path === "kept" ? [name, ...steps].join(".") : name, rule, message };
  });
  return new InvalidError(renamed);
}

/** A page of a list needs more than one call may read. The message advises a cursor, which not every door has. */
export class ListBudgetError extends InvalidError {}

export type RecordKind = "organization" | "user" | "role" | "api-key" | "session" | "trusted-issuer";

export class NotFoundError extends DirectoryError {
  readonly kind: RecordKind;

  constructor(kind: RecordKind) {
    super("not-found", `There is no such ${kind === "api-key" ? "API key" : kind.replace("-", " ")}.`);
    this.kind = kind;
  }
}

export class RateLimitedError extends DirectoryError {
  readonly limit: number;
  readonly resetsAt: number;

  constructor(message: string, limit: number, resetsAt: number) {
    super("rate-limited", message);
    this.limit = limit;
    this.resetsAt = resetsAt;
  }
}

/** Quotes a caller's text for a message, cut short so that a reply never grows with the request. */
export function quote(text: string): string {
  return JSON.stringify(cut(text, 80));
}

/** A request was refused, and the part of it that takes access away was stored all the same. */
export class PartlyStoredError extends DirectoryError {
  readonly refusal: DirectoryError;
  /** A sentence that says what was stored. */
  readonly note: string;

  constructor(refusal: DirectoryError, note: string) {
    super(refusal.code, withNote(refusal.message, note), { cause: refusal });
    this.refusal = refusal;
    this.note = note;
  }
}

export function withNote(message: string, note: string): string {
  return `${message.replace(/\.$/, "")}. ${note}`;
}

const REFUSALS: ErrorCode[] = ["malformed", "too-large", "invalid", "forbidden", "conflict", "rate-limited"];

/** Whether a write was refused for what it holds, so that a part of it may still pass. A failed precondition binds all parts. */
export function isRefusal(error: unknown): error is DirectoryError {
  return error instanceof DirectoryError && REFUSALS.includes(error.code);
}
