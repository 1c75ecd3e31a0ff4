import { isDeepStrictEqual } from "node:util";
import { DirectoryError } from "../../model/errors.ts";
import type { Revisioned } from "../../model/fields.ts";
import type { Change } from "../runner/commit.ts";

export interface RowPlan {
  change: Change | undefined;
  notes: string[];
  /** Set if `change` is only a part of the row: a sentence that says which part, and why the rest was refused. */
  partial?: { stored: string; refusal: DirectoryError };
}

export const OTHER_ID = "The record exists under another id, which it keeps. Entries that rest on the id will differ.";

export function deletedMeanwhile(kind: "user" | "role"): DirectoryError {
  return new DirectoryError("conflict", `Somebody else deleted the ${kind} after the import was started.`);
}

export function asRefusal(error: unknown): DirectoryError {
  if (error instanceof DirectoryError && error.code !== "unavailable") return error;
  throw error;
}

/** Drops a change that leaves `visiblePart` as it was, such as tidying away the link to a deleted role. */
export function unlessInvisible<Stored extends Revisioned>(
  change: Change | undefined,
  before: Stored | undefined,
  after: Stored,
  visiblePart: (record: Stored) => Stored,
): Change | undefined {
  if (!change || !before) return change;
  const { revision, updatedAt } = before;
  return isDeepStrictEqual(visiblePart(before), visiblePart({ ...after, revision, updatedAt })) ? undefined : change;
}
