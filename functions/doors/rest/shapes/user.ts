import * as z from "zod";
import { type InvalidError, invalid } from "../../../../shared/model/errors.ts";
import { LIMITS } from "../../../../shared/model/limits.ts";
import { rebillyLimitProblems } from "../../../../shared/model/rebilly-limits.ts";
import { formatTime, Time } from "../../../../shared/model/time.ts";
import {
  type AssignmentDraft,
  jsonValueOf,
  Password,
  USER_FIELDS,
  type User,
  type UserDraft,
  type UserFieldName,
  UserJson,
} from "../../../../shared/model/user.ts";
import { validate } from "../../../../shared/model/validate.ts";
import type { UserRow, UserView } from "../../../../shared/use-cases/users/get.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import { ignoring, link, type Resource, timesOf } from "./common.ts";

/** PHP encodes an empty map as an empty list. */
export function map<Value extends z.ZodType>(value: Value): z.ZodType<Record<string, z.output<Value>>> {
  return z.preprocess(
    (input) => (Array.isArray(input) && input.length === 0 ? {} : input),
    z.record(z.string(), value),
  );
}

export const Preferences = map(z.unknown()).nullable().default(null);

const Window = z.strictObject({ validFrom: Time.nullable().default(null), validTo: Time.nullable().default(null) });

export const USER_READ_ONLY = [
  "id",
  "number",
  "guid",
  "vendor",
  "computedPermissions",
  "loginTime",
  "reportingCurrency",
  "availableCurrencies",
  "mustChangePassword",
];

// biome-ignore format: one name a line would bury the code
const {
  email, firstName, lastName, businessPhone, mobilePhone, country, permissions, allowedIps, vendor: _,
  username, externalId, status, acl, defaultPolicy, level, displayName, title, description, validFrom, validTo, ...others
} = UserJson.shape;

/** In the order in which their problems are reported. A field that this file does not name is among `others`. */
// biome-ignore format: as above
const Extensions = z.object({
  username, externalId, status, acl, defaultPolicy, level, displayName, title, description, ...others,
  password: Password, validFrom, validTo,
  /** By role id. A role without a window is assigned for good. */
  roleWindows: map(Window),
});

/** A field of Rebilly's that is left out is cleared. An extension is kept, since Rebilly's clients cannot send it. */
export const UserFieldsOfBody = z.strictObject({
  email: email.default(null),
  firstName: firstName.default(null),
  lastName: lastName.default(null),
  businessPhone: businessPhone.default(null),
  mobilePhone: mobilePhone.default(null),
  country: country.default(null),
  permissions: permissions.default([]),
  roleIds: z.array(z.string()).max(LIMITS.rolesPerUser).default([]),
  allowedIps: allowedIps.default(null),
  preferences: Preferences,
  totpRequired: z.boolean().optional(),
  ...Extensions.partial().shape,
});

export const UserBody = ignoring(USER_READ_ONLY, UserFieldsOfBody);

export const MAX_LENGTHS = { email: 80, firstName: 45, lastName: 45, businessPhone: 20, mobilePhone: 20 };

export function strayWindow(roleId: string): InvalidError {
  return invalid(`roleWindows.${roleId.slice(0, 50)}`, "unknown-reference", "is not in roleIds");
}

/** A stale copy must not take a factor away, and there is none without a secret. */
export function requireSameFactor(totpRequired: boolean | undefined, stored: User | undefined): void {
  if (totpRequired === undefined || totpRequired === (stored?.secondFactor !== undefined)) return;
  throw invalid("totpRequired", "fixed", "is changed by POST /users/{id}/totp-reset and DELETE /users/{id}/mfa");
}

function toAssignments(
  roleIds: string[],
  windows: Record<string, z.infer<typeof Window>> | undefined,
  current?: UserRow,
): AssignmentDraft[] {
  if (!windows) return roleIds.map((id) => ({ role: { id } }));
  // The window of a role that is being taken away may still be in a fetched user. Any other is a slip.
  const known = [...roleIds, ...(current?.roles.map(({ role }) => role.id) ?? [])];
  const stray = Object.keys(windows).find((id) => !known.includes(id));
  if (stray !== undefined) throw strayWindow(stray);
  const byId = new Map(Object.entries(windows));
  return roleIds.map((id) => ({ role: { id }, validFrom: null, validTo: null, ...byId.get(id) }));
}

export function toUserDraft(body: unknown, current?: UserRow): UserDraft {
  const also = rebillyLimitProblems(body, current?.user, MAX_LENGTHS);
  const { roleIds, roleWindows, preferences, totpRequired, ...fields } = validate(UserBody, body, { also });
  requireSameFactor(totpRequired, current?.user);
  if (fields.username === undefined && fields.email === null)
    throw invalid("email", "missing", "is required, unless there is a username");
  return { ...fields, roles: toAssignments(roleIds, roleWindows, current), vendor: { rebilly: { preferences } } };
}

/** Null where roles give more than a reply can carry: the user must stay readable, and able to sign in. */
export function presentComputed(permissions: string[]): string[] | null {
  let bytes = 0;
  const fits = permissions.every((permission) => {
    bytes += Buffer.byteLength(permission) + '"",'.length;
    return bytes <= LIMITS.computedPermissionBytes;
  });
  return fits ? permissions : null;
}

const IN_REPLIES = Object.keys(USER_FIELDS) as UserFieldName[];

export function presentUser(view: UserView, request: HttpRequest, { withRoles = false } = {}): Resource {
  const { user, roles, computedPermissions, lastSignInAt } = view;
  const { rebilly, ...vendor } = user.vendor;
  const fields = Object.fromEntries(IN_REPLIES.map((name) => [name, jsonValueOf(user, name)]));
  const { status, level, validFrom, validTo, allowedIps, permissions, acl, defaultPolicy, vendor: _, ...rest } = fields;
  const windows = roles
    .filter(({ validFrom, validTo }) => validFrom !== null || validTo !== null)
    .map(({ role, validFrom, validTo }) => [
      role.id,
      { validFrom: formatTime(validFrom), validTo: formatTime(validTo) },
    ]);
  return {
    id: user.id,
    ...rest,
    preferences: rebilly?.preferences ?? null,
    status,
    level,
    validFrom,
    validTo,
    allowedIps,
    roleIds: roles.map(({ role }) => role.id),
    roleWindows: Object.fromEntries(windows),
    permissions,
    acl,
    defaultPolicy,
    computedPermissions: presentComputed(computedPermissions()),
    mustChangePassword: user.mustChangePassword || undefined,
    totpRequired: user.secondFactor && true,
    loginTime: formatTime(lastSignInAt),
    // The directory has no currencies, and Rebilly's clients expect these fields.
    reportingCurrency: "USD",
    availableCurrencies: ["USD"],
    number: user.number,
    guid: user.guid,
    vendor,
    ...timesOf(user),
    _links: [link("self", request, user.organizationId, `/users/${user.id}`)],
    _embedded: withRoles
      ? { roles: roles.map(({ role: { id, name, description } }) => ({ id, name, description })) }
      : undefined,
  };
}
