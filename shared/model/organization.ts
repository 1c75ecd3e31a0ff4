import * as z from "zod";
import { Id, name, type Revisioned } from "./fields.ts";
import type { OrganizationPath } from "./organization-path.ts";
import { TimeZone } from "./time.ts";
import type { UserLink } from "./user.ts";

export { ROOT_ORGANIZATION } from "./organization-path.ts";

export const OrganizationFields = z.strictObject({
  name: name(255),
  timeZone: TimeZone,
  oneTimePasswords: z.boolean(),
  writesPerMinute: z.int().min(1).max(1_000_000),
});
type OrganizationFields = z.infer<typeof OrganizationFields>;

export const ORGANIZATION_DEFAULTS: Omit<OrganizationFields, "name"> = {
  timeZone: "UTC",
  oneTimePasswords: false,
  writesPerMinute: 6_000,
};

/** `id` and `parentId` are fixed once the organization exists. */
export const OrganizationDraft = OrganizationFields.extend({
  id: Id,
  parentId: z.string().nullable(),
  ownerId: z.string().nullable(),
}).partial();
export type OrganizationDraft = z.infer<typeof OrganizationDraft>;

/** The most that an organization's `writesPerMinute` may be, as set by an organization above it. */
export interface WriteLimit {
  /** An organization's id. */
  setBy: string;
  writesPerMinute: number;
}

export interface Organization extends OrganizationFields, OrganizationPath, Revisioned {
  /** Being the owner grants nothing. */
  owner: UserLink | null;
  /** Absent where they have never been recorded. */
  writeLimits?: WriteLimit[];
}
