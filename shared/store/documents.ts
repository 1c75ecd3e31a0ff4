/** Users and roles as items hold them. Every release reads `externalId` from the vendor data, so it is stored there. */

import type { Role } from "../model/role.ts";
import type { User } from "../model/user.ts";
import { externalIdIn, withVendorCopy } from "../model/vendor-data.ts";

export type Document<Stored extends User | Role> = Omit<Stored, "externalId">;

export function toDocument<Stored extends User | Role>(record: Stored): Document<Stored> {
  const { externalId: _, ...document } = withVendorCopy(record);
  return document;
}

export function fromDocument<Stored extends User | Role>(document: Document<Stored>): Stored {
  const record = document as Stored;
  return { ...record, externalId: externalIdIn(record.vendor) };
}
