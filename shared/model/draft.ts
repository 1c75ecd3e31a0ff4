import { isDeepStrictEqual } from "node:util";
import * as z from "zod";
import { DirectoryError, type RecordKind } from "./errors.ts";
import { Id, type Revisioned, type VendorData } from "./fields.ts";
import { newRevision } from "./ids.ts";
import { requireRoom } from "./record-size.ts";
import { validate } from "./validate.ts";

/**
 * A draft, or a function that makes one from the stored record. The function runs again whenever the write has lost
 * a race, so a change such as "add this role" never undoes another.
 */
export type Edit<Draft, Current> = Draft | ((current: Current) => Draft);

export function toDraft<Draft extends object, Current>(edit: Edit<Draft, Current>, current: Current): Draft {
  return typeof edit === "function" ? edit(current) : edit;
}

/** `record` with the fields that `draft` carries. */
export function applyFields<Stored extends object>(record: Stored, draft: Partial<NoInfer<Stored>>): Stored {
  return { ...record, ...Object.fromEntries(Object.entries(draft).filter(([, value]) => value !== undefined)) };
}

/** Changes only the vendor fields that `changes` names. Null removes a field. */
export function mergeVendorData(stored: VendorData, changes: VendorData = {}): VendorData {
  const merged = Object.keys({ ...stored, ...changes }).map((vendor) => {
    const fields = Object.entries(applyFields(stored[vendor] ?? {}, changes[vendor] ?? {}));
    return [vendor, Object.fromEntries(fields.filter(([, value]) => value !== null))] as const;
  });
  return Object.fromEntries(merged.filter(([, fields]) => Object.keys(fields).length > 0));
}

const ChosenId = z.object({ id: Id });

export function checkChosenId(id: string): void {
  validate(ChosenId, { id });
}

export type Outcome = "created" | "updated" | "unchanged";

export function firstRevision(now: number): Revisioned {
  return { revision: newRevision(), createdAt: now, updatedAt: now };
}

/** `after` as a new revision, or `before` itself when nothing differs. `reserve` is room beyond the limit on size. */
export function nextRevision<Stored extends Revisioned>(
  before: Stored | undefined,
  after: Stored,
  now: number,
  reserve = 0,
): Stored {
  if (before && isDeepStrictEqual(before, after)) return before;
  requireRoom(before, after, reserve);
  return { ...after, revision: newRevision(), updatedAt: now };
}

/** What the caller believes is stored. "any" stands for every revision. */
export interface Precondition {
  oneOf?: readonly string[] | "any";
  noneOf?: readonly string[] | "any";
}

export function checkPrecondition(kind: RecordKind, stored: Revisioned | undefined, expected: Precondition = {}): void {
  const isAmong = (revisions: readonly string[] | "any"): boolean =>
    stored !== undefined && (revisions === "any" || revisions.includes(stored.revision));
  if (expected.oneOf && !isAmong(expected.oneOf)) {
    throw new DirectoryError("precondition-failed", `The ${kind} has changed since you read it. Read it again.`);
  }
  if (expected.noneOf && isAmong(expected.noneOf)) {
    throw new DirectoryError("precondition-failed", `The ${kind} already exists.`);
  }
}
