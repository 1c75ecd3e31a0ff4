import { DirectoryError, type ErrorCode } from "./errors.ts";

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
