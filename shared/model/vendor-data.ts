/**
 * `externalId` is what an identity provider calls a user or a role. It need not be unique, and letter case counts.
 * Programs and stored items know it as `vendor.scim.externalId` too, so the two are kept equal.
 */
import * as z from "zod";
import { applyFields, mergeVendorData } from "./draft.ts";
import { invalid } from "./errors.ts";
import type { VendorData } from "./fields.ts";

export const ExternalId = z.string().max(16_384).nullable();

interface Identified {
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

/** `record` with the fields of `draft`. Of the two spellings of `externalId`, the one that asks for a change counts. */
export function applyDraft<Stored extends Identified>(record: Stored, draft: Partial<NoInfer<Stored>>): Stored {
  const vendor = mergeVendorData(record.vendor, draft.vendor);
  const asked = [draft.externalId, externalIdIn(vendor)].filter((id) => id !== undefined && id !== record.externalId);
  const [externalId = record.externalId, other = externalId] = asked;
  if (other !== externalId) throw invalid("externalId", "format", "differs from vendor.scim.externalId");
  return withVendorCopy({ ...applyFields(record, draft), vendor, externalId });
}

/** For the audit: a long `externalId` stays only in the vendor data, or the largest record would not fit an item. */
export function withShortExternalId<Stored extends Identified>(record: Stored): object {
  return (record.externalId?.length ?? 0) > 255 ? { ...record, externalId: undefined } : record;
}
