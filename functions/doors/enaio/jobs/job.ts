import { BUILT_IN_ROLES } from "../../../../shared/model/built-in-roles.ts";
import type { Caller } from "../../../../shared/model/caller.ts";
import { DirectoryError, InvalidError, NotFoundError } from "../../../../shared/model/errors.ts";
import { LIMITS } from "../../../../shared/model/limits.ts";
import { allPages, type ReadByName } from "../../../../shared/store/lists/page.ts";
import type { Directory } from "../../../../shared/store/store.ts";
import { writeAdmInfo } from "../../../formats/adm-info/document.ts";
import type { Metering } from "../../../runtime/pipeline/handler.ts";
import { FAULT_MESSAGE } from "../../../runtime/pipeline/problem.ts";
import type { Parameters, Value } from "./parameters.ts";

interface JobOutput {
  /** XML, by the name of its output parameter. */
  documents?: Record<string, string>;
  /** What the caller should know although the job succeeded. */
  notes?: string[];
}

export interface Job extends Metering {
  /** Its parameters besides `Flags` and `OutputUnicode`. */
  takes: string[] | "any";
  run(parameters: Parameters, caller: Caller, directory: Directory): Promise<JobOutput>;
}

export interface JobCall {
  name: string;
  parameters: (readonly [string, Value])[];
  /** As the caller gave it, if they did. */
  username?: string;
}

export interface JobResult {
  returnCode: number;
  message?: string;
  documents?: Record<string, string>;
}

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

const KINDS = {
  User: { most: LIMITS.listRecords, paged: "GET /users" },
  Group: { most: LIMITS.rolesPerOrganization + BUILT_IN_ROLES.length, paged: "GET /roles" },
};
/** In Base64, this is still below the 6 MB that Lambda returns. */
const LIST_BYTES = 4_000_000;

/** The vendor's lists have no pages, so one that does not fit in a reply is refused rather than cut. */
export async function wholeList<Row>(
  parameters: Parameters,
  kind: keyof typeof KINDS,
  read: ReadByName<Row>,
  present: (row: Row) => Record<string, string>,
): Promise<JobOutput> {
  const { most, paged } = KINDS[kind];
  const name = `${parameters.isOn("OutputUnicode") ? "utf" : ""}${kind}List`;
  const items: Record<string, string>[] = [];
  const refusal = `The list has more than ${most} records or 4 MB. Page it with ${paged}.`;
  let bytes = 0;
  for await (const rows of allPages(read, most, refusal)) {
    const presented = rows.map(present);
    items.push(...presented);
    bytes += Buffer.byteLength(writeAdmInfo(kind, presented));
    if (bytes > LIST_BYTES) throw new DirectoryError("too-large", refusal);
  }
  return { documents: { [name]: writeAdmInfo(kind, items) } };
}
