import { invalid } from "./errors.ts";
import { LIMITS } from "./limits.ts";

/**
 * Revocations write these. Together they take a few KB at most, for which an item has room beyond the limit. So their
 * growth is never refused, and nobody can block a revocation by filling a record.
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

function bytesOf(value: unknown): number {
  return Buffer.byteLength(JSON.stringify(value) ?? "");
}

function unboundedBytes(record: object): number {
  return bytesOf(Object.entries(record).filter(([field]) => !BOUNDED_FIELDS.has(field)));
}

/** Refuses a record that grows past the limit, or past the limit and `reserve`. One that is there already may stay. */
export function requireRoom(before: object | undefined, after: object, reserve = 0): void {
  // It is stored once, in the vendor data.
  const bytes = bytesOf({ ...after, externalId: undefined });
  if (bytes <= LIMITS.recordBytes + reserve || (before && unboundedBytes(after) <= unboundedBytes(before))) return;
  const [largest] = Object.entries(after).sort(([, one], [, other]) => bytesOf(other) - bytesOf(one));
  throw invalid(largest?.[0] ?? "body", "limit", `makes the record ${bytes} bytes; the limit is ${LIMITS.recordBytes}`);
}
