import * as z from "zod";
import { type InvalidError, invalid } from "../../../../shared/model/errors.ts";
import { LIMITS } from "../../../../shared/model/limits.ts";
import { formatTime, Time } from "../../../../shared/model/time.ts";
import {
  type AssignmentDraft,
  Password,
  type User,
  type UserDraft,
  UserFields,
} from "../../../../shared/model/user.ts";
import { validate } from "../../../../shared/model/validate.ts";
import type { UserRow, UserView } from "../../../../shared/use-cases/users/get.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import { ignoring, link, type Resource, timesOf, vendorProblems } from "./common.ts";

const field = UserFields.shape;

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

/** A field of Rebilly's that is left out is cleared. An extension is kept, since Rebilly's clients cannot send it. */
export const UserFieldsOfBody = z.strictObject({
  email: field.email.default(null),
  firstName: field.firstName.default(null),
  lastName: field.lastName.default(null),
  businessPhone: field.businessPhone.default(null),
  mobilePhone: field.mobilePhone.default(null),
  country: field.country.default(null),
  permissions: field.permissions.default([]),
  roleIds: z.array(z.string()).max(LIMITS.rolesPerUser).default([]),
  allowedIps: field.allowedIps.default(null),
  preferences: Preferences,
  totpRequired: z.boolean().optional(),
  ...UserFields.pick({
    username: true,
    externalId: true,
    status: true,
    acl: true,
    defaultPolicy: true,
    level: true,
    displayName: true,
    title: true,
    description: true,
    alternateEmail: true,
    faxNumber: true,
    timeZone: true,
  }).partial().shape,
  password: Password.optional(),
  validFrom: Time.nullable().optional(),
  validTo: Time.nullable().optional(),
  /** By role id. A role without a window is assigned for good. */
  roleWindows: map(Window).optional(),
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
  const also = vendorProblems(body, current?.user, MAX_LENGTHS);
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

export function presentUser(view: UserView, request: HttpRequest, { withRoles = false } = {}): Resource {
  const { user, roles, computedPermissions, lastSignInAt } = view;
  const { rebilly, ...vendor } = user.vendor;
  const windows = roles
    .filter(({ validFrom, validTo }) => validFrom !== null || validTo !== null)
    .map(({ role, validFrom, validTo }) => [
      role.id,
      { validFrom: formatTime(validFrom), validTo: formatTime(validTo) },
    ]);
  return {
    id: user.id,
    username: user.username,
    externalId: user.externalId,
    email: user.email,
    firstName: user.firstName,
    lastName: user.lastName,
    displayName: user.displayName,
    title: user.title,
    description: user.description,
    alternateEmail: user.alternateEmail,
    businessPhone: user.businessPhone,
    mobilePhone: user.mobilePhone,
    faxNumber: user.faxNumber,
    country: user.country,
    timeZone: user.timeZone,
    preferences: rebilly?.preferences ?? null,
    status: user.status,
    level: user.level,
    validFrom: formatTime(user.validFrom),
    validTo: formatTime(user.validTo),
    allowedIps: user.allowedIps,
    roleIds: roles.map(({ role }) => role.id),
    roleWindows: Object.fromEntries(windows),
    permissions: user.permissions,
    acl: user.acl,
    defaultPolicy: user.defaultPolicy,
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
