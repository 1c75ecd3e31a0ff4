/** Users and roles as a file spells them: the REST API's fields, with roles by name. */

import * as z from "zod";
import { invalid } from "../../../shared/model/errors.ts";
import { listOf } from "../../../shared/model/fields.ts";
import { LIMITS } from "../../../shared/model/limits.ts";
import { PasswordHash } from "../../../shared/model/password-hash.ts";
import { type RoleDraft, RoleFields } from "../../../shared/model/role.ts";
import { Time } from "../../../shared/model/time.ts";
import { type AssignmentDraft, Password, UserJson } from "../../../shared/model/user.ts";
import { validate } from "../../../shared/model/validate.ts";
import type { DesiredUser } from "../../../shared/use-cases/imports/source.ts";

/** What the REST API adds to a record is passed over, so that its replies can be imported. */
const OF_BOTH = ["type", "id", "number", "guid", "createdTime", "updatedTime", "_links", "_embedded"];
const OF_USER = [...OF_BOTH, "computedPermissions", "loginTime", "reportingCurrency", "availableCurrencies"];
const OF_ROLE = [...OF_BOTH, "seniorIds", "usersCount"];

function without(names: string[], fields: object): object {
  return Object.fromEntries(Object.entries(fields).filter(([name]) => !names.includes(name)));
}

const Window = z.strictObject({ validFrom: Time.nullable(), validTo: Time.nullable() }).partial();
const HeldRole = z.preprocess(
  (role) => (typeof role === "string" ? { name: role } : role),
  Window.extend({ name: z.string(), belowLevel: z.boolean().optional() }),
);

const UserRecord = UserJson.extend({
  username: UserJson.shape.username.nullable(),
  roles: listOf(HeldRole, LIMITS.rolesPerUser),
  roleIds: listOf(z.string(), LIMITS.rolesPerUser),
  roleWindows: z.record(z.string(), Window),
  preferences: z.record(z.string(), z.unknown()).nullable(),
  password: Password,
  passwordHash: PasswordHash,
  passwordHashWithheld: z.boolean(),
  mustChangePassword: z.boolean(),
  totpRequired: z.boolean(),
}).partial();

const Juniors = listOf(z.string(), LIMITS.juniorsPerRole);
const RoleRecord = RoleFields.extend({ juniors: Juniors, juniorIds: Juniors }).partial();

function toAssignments({ roles, roleIds, roleWindows }: z.infer<typeof UserRecord>): AssignmentDraft[] | undefined {
  if (roles && roleIds) throw invalid("roles", "format", "cannot go with roleIds");
  const windows = new Map(Object.entries(roleWindows ?? {}));
  const stray = [...windows.keys()].find((id) => !roleIds?.includes(id));
  if (stray !== undefined) throw invalid(`roleWindows.${stray.slice(0, 50)}`, "unknown-reference", "is not in roleIds");
  const open = roleWindows && { validFrom: null, validTo: null };
  return (
    roles?.map(({ name, validFrom, validTo }) => ({ role: { name }, validFrom, validTo })) ??
    roleIds?.map((id) => ({ role: { id }, ...open, ...windows.get(id) }))
  );
}

export function toDesiredUser(fields: object): DesiredUser {
  const record = validate(UserRecord, without(OF_USER, fields));
  const { username, roles, roleIds, roleWindows, preferences, vendor, passwordHashWithheld, totpRequired, ...values } =
    record;
  return {
    draft: {
      ...values,
      needsSecondFactor: totpRequired || undefined,
      roles: toAssignments(record),
      vendor: preferences === undefined ? vendor : { ...vendor, rebilly: { ...vendor?.rebilly, preferences } },
    },
    belowLevel: roles?.filter(({ belowLevel }) => belowLevel).map(({ name }) => name),
    notes: passwordHashWithheld ? ["The export withheld this user's hash, so no password was set."] : [],
  };
}

export function toRoleDraft(fields: object): RoleDraft {
  const { juniors, juniorIds, ...values } = validate(RoleRecord, without(OF_ROLE, fields));
  if (juniors && juniorIds) throw invalid("juniors", "format", "cannot go with juniorIds");
  return { ...values, juniors: juniors?.map((name) => ({ name })) ?? juniorIds?.map((id) => ({ id })) };
}

export function usernameIn({ username, email }: { username?: string | null; email?: string | null }): string {
  const name = username ?? email;
  if (!name) throw invalid("username", "missing", "is required, unless there is an email");
  return name;
}
