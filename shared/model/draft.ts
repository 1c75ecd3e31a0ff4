import { isDeepStrictEqual } from "node:util";
import * as z from "zod";
import { DirectoryError, invalid, type RecordKind } from "./errors.ts";
import { Id, type Revisioned } from "./fields.ts";
import { newRevision } from "./ids.ts";
import { LIMITS } from "./limits.ts";
import { bytesOf } from "./text.ts";
import { validate } from "./validate.ts";
import type { Identified } from "./vendor-data.ts";
import { applyFields, externalIdIn, mergeVendorData, withVendorCopy } from "./vendor-data.ts";

/**
 * A draft, or a function that makes one from the stored record. The function runs again whenever the write has lost
 * a race, so a change such as "add this role" never undoes another.
 */
export type Edit<Draft, Current> = Draft | ((current: Current) => Draft);

export function toDraft<Draft extends object, Current>(edit: Edit<Draft, Current>, current: Current): Draft {
  return typeof edit === "function" ? edit(current) : edit;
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

/**
 * Revocations write these fields. Together they take a few KB at most, for which an item has room beyond the limit. So
 * their growth is never refused, and nobody can block a revocation by filling a record.
 */
const BOUNDED_FIELDS = new Set([
  "status",
  "level",
  "validFrom",
  "validTo",
  "defaultPolicy",
  "assignments",
  "passwordChangedAt",
  "mustChangePassword",
  "secondFactor",
  "sessionEpoch",
  "revocations",
  "expiresAt",
]);

function unboundedBytes(record: object): number {
  return bytesOf(Object.entries(record).filter(([field]) => !BOUNDED_FIELDS.has(field)));
}

/** Refuses a record that grows past the limit plus `reserve`. One that is past it already may stay as large. */
function requireRoom(before: object | undefined, after: object, reserve = 0): void {
  // `externalId` is stored only once, in the vendor data.
  const bytes = bytesOf({ ...after, externalId: undefined });
  if (bytes <= LIMITS.recordBytes + reserve || (before && unboundedBytes(after) <= unboundedBytes(before))) return;
  const [largest] = Object.entries(after).sort(([, one], [, other]) => bytesOf(other) - bytesOf(one));
  throw invalid(largest?.[0] ?? "body", "limit", `makes the record ${bytes} bytes; the limit is ${LIMITS.recordBytes}`);
}

/** `record` with the fields of `draft`. Of the two spellings of `externalId`, the one that asks for a change counts. */
export function applyDraft<Stored extends Identified>(record: Stored, draft: Partial<NoInfer<Stored>>): Stored {
  const vendor = mergeVendorData(record.vendor, draft.vendor);
  const asked = [draft.externalId, externalIdIn(vendor)].filter((id) => id !== undefined && id !== record.externalId);
  const [externalId = record.externalId, other = externalId] = asked;
  if (other !== externalId) throw invalid("externalId", "format", "differs from vendor.scim.externalId");
  return withVendorCopy({ ...applyFields(record, draft), vendor, externalId });
}
