import * as z from "zod";
import { Acl } from "./entry.ts";
import { AllowedIps, Description, ExternalId, LEVELS, Level, name, type Revisioned, VendorData } from "./fields.ts";
import { LIMITS } from "./limits.ts";
export const RoleRef = z.union([
  z.strictObject({ id: z.string() }),
  z.strictObject({ name: z.string() }),
  z.strictObject({ number: z.number() }),
  z.strictObject({ guid: z.string() }),
]);
export type RoleRef = z.infer<typeof RoleRef>;

/** The fields that are stored as they are given. */
export const RoleFields = z.strictObject({
  name: name(255),
  externalId: ExternalId,
  description: Description.nullable(),
  acl: Acl,
  allowedIps: AllowedIps,
  requiredLevel: Level,
  vendor: VendorData,
});
type RoleFields = z.infer<typeof RoleFields>;

export const ROLE_DEFAULTS: Omit<RoleFields, "name"> = {
  externalId: null,
  description: null,
  acl: [],
  allowedIps: null,
  requiredLevel: LEVELS.portalUser,
  vendor: {},
};

/** What a door asks for. A field that is left out keeps its value, or its default on a new role. */
export const RoleDraft = RoleFields.extend({ juniors: z.array(RoleRef).max(LIMITS.juniorsPerRole) }).partial();
export type RoleDraft = z.infer<typeof RoleDraft>;

export interface Role extends RoleFields, Revisioned {
  organizationId: string;
  id: string;
  /** Unique in the organization and never used again. Assignments and seniors refer to it. */
  number: number;
  guid: string;
  /** Numbers. Those of deleted roles stay until the next write, and count for nothing. */
  juniors: number[];
}
