import * as z from "zod";
import { parseAddress } from "../../shared/model/address.ts";
import { Acl, Permission } from "../../shared/model/entry.ts";
import type { FieldProblem } from "../../shared/model/errors.ts";
import { Id, LEVELS, listOf } from "../../shared/model/fields.ts";
import { LIMITS } from "../../shared/model/limits.ts";
import { RoleFields } from "../../shared/model/role.ts";
import { Time } from "../../shared/model/time.ts";

const field = RoleFields.shape;

const RoleSpec = z.strictObject({
  name: field.name,
  id: Id.optional(),
  description: field.description.default(null),
  requiredLevel: field.requiredLevel.default(LEVELS.portalUser),
  allowedIps: field.allowedIps.default(null),
  juniors: listOf(z.string(), LIMITS.juniorsPerRole).default([]),
  acl: Acl.optional(),
});

const Expectation = z
  .strictObject({
    role: z.string(),
    user: z.string(),
    may: listOf(
      Permission.refine((name) => !name.includes("*"), "must be an action, not a pattern"),
      1000,
      1,
    ),
    mayNot: listOf(Permission, 1000, 1),
    with: z.record(z.string(), z.array(z.string())),
    ip: z.string().refine((text) => parseAddress(text) !== undefined, "must be an IP address"),
    at: Time,
  })
  .partial()
  .refine(({ role, user }) => (role === undefined) !== (user === undefined), "needs either role or user")
  .refine(({ may, mayNot }) => may ?? mayNot, "needs may or mayNot");
export type Expectation = z.infer<typeof Expectation>;

export const RolesFile = z.strictObject({
  roles: listOf(RoleSpec, 2 * LIMITS.rolesPerOrganization),
  expectations: z.array(Expectation).default([]),
});

/** A mistake in the file, at a path such as `roles.2.juniors`. */
export type Problem = Omit<FieldProblem, "rule">;

export interface RolesFile extends z.infer<typeof RolesFile> {
  /** Throws, with the line of each problem, if there are any. */
  refuse(problems: Problem[]): void;
  /** `FILE:LINE` */
  locate(field: string): string;
}
