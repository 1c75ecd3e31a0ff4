/**
 * A record's vendor data, and the copy of `externalId` in it. `externalId` is what an identity provider calls a user or
 * a role. It need not be unique, and letter case counts. Programs and stored items know it as `vendor.scim.externalId`
 * too, so the two are kept equal. Every check loads this file, so it imports no schema.
 */
import type { VendorData } from "./fields.ts";

export interface Identified {
  externalId: string | null;
  vendor: VendorData;
}

export function externalIdIn(vendor: VendorData): string | null {
  const externalId = vendor.scim?.externalId;
  return typeof externalId === "string" ? externalId : null;
}

/** `record`, with its `externalId` in the vendor data too. */
export function withVendorCopy<Stored extends Identified>(record: Stored): Stored {
  const { externalId, vendor } = record;
  if (externalIdIn(vendor) === externalId) return record;
  return { ...record, vendor: mergeVendorData(vendor, { scim: { externalId } }) };
}

/** For the audit: a long `externalId` stays only in the vendor data, or the largest record would not fit an item. */
export function withShortExternalId<Stored extends Identified>(record: Stored): object {
  return (record.externalId?.length ?? 0) > 255 ? { ...record, externalId: undefined } : record;
}

/** Changes only the vendor fields that `changes` names. Null removes a field. */
export function mergeVendorData(stored: VendorData, changes: VendorData = {}): VendorData {
  const merged = Object.keys({ ...stored, ...changes }).map((vendor) => {
    const fields = Object.entries(applyFields(stored[vendor] ?? {}, changes[vendor] ?? {}));
    return [vendor, Object.fromEntries(fields.filter(([, value]) => value !== null))] as const;
  });
  return Object.fromEntries(merged.filter(([, fields]) => Object.keys(fields).length > 0));
}

/** `record` with the fields that `draft` carries. */
export function applyFields<Stored extends object>(record: Stored, draft: Partial<NoInfer<Stored>>): Stored {
  return { ...record, ...Object.fromEntries(Object.entries(draft).filter(([, value]) => value !== undefined)) };
}
