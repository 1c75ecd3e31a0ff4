import { DirectoryError, InvalidError, NotFoundError } from "../../../../shared/model/errors.ts";
import { FAULT_MESSAGE } from "../../../runtime/pipeline/problem.ts";

/** HRESULTs in the vendor's facility with the "customer" bit set, so that they cannot be taken for the vendor's own. */
const ours = (number: number): number => 0xe1f5_0000 | number;

const CODES = {
  forbidden: -1040906164,
  "no-one-time-passwords": -1040906137,
  missing: -1043332470,
  malformed: ours(1),
  invalid: ours(2),
  duplicate: ours(3),
  "unknown-user": ours(4),
  "unknown-group": ours(5),
  "not-found": ours(6),
  "unknown-job": ours(7),
  conflict: ours(8),
  "precondition-failed": ours(8),
  "too-large": ours(9),
  unauthenticated: ours(10),
  "rate-limited": ours(11),
  unavailable: ours(12),
  fault: ours(13),
};
type Cause = keyof typeof CODES;

/** A refusal that has a code of its own. */
export class JobError extends DirectoryError {
  readonly reason: Cause;

  constructor(reason: Cause, message: string) {
    super("invalid", message);
    this.reason = reason;
  }
}

function causeOf(error: DirectoryError): Cause {
  if (error instanceof JobError) return error.reason;
  if (error instanceof NotFoundError && error.kind === "user") return "unknown-user";
  if (error instanceof NotFoundError && error.kind === "role") return "unknown-group";
  const rule = error instanceof InvalidError ? error.problems[0]?.rule : undefined;
  return rule === "missing" || rule === "duplicate" ? rule : error.code;
}

export function toFailure(error: unknown): { returnCode: number; message: string } {
  if (!(error instanceof DirectoryError)) return { returnCode: CODES.fault, message: FAULT_MESSAGE };
  const cause = causeOf(error);
  return { returnCode: CODES[cause], message: cause === "unknown-group" ? "There is no such group." : error.message };
}
