export const EXIT = { ok: 0, denied: 1, badRows: 1, error: 2, drift: 3, expectationFailed: 4, moved: 5 } as const;

interface Details {
  /** What to do next. */
  hint?: string;
  /** Further lines, such as each wrong field. */
  details?: string[];
  exitCode?: number;
  /** The HTTP status, if the service answered. */
  status?: number;
}

/** A failure that the user can act on. */
export class CliError extends Error {
  readonly hint: string | undefined;
  readonly details: string[];
  readonly exitCode: number;
  readonly status: number | undefined;

  constructor(message: string, { hint, details = [], exitCode = EXIT.error, status }: Details = {}) {
    super(message);
    this.hint = hint;
    this.details = details;
    this.exitCode = exitCode;
    this.status = status;
  }
}

export function toCliError(error: unknown): CliError {
  if (error instanceof CliError) return error;
  return new CliError(`Unexpected failure: ${String(error)}`, {
    hint: "Check that the URL is that of a rolegate of the same version.",
  });
}
