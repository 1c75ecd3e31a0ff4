/** The shapes of this door's replies, for the OpenAPI document. A test holds real replies against them. */

import * as z from "zod";
import { ApiKeyFields } from "../../../../shared/model/api-key.ts";
import { Entry } from "../../../../shared/model/entry.ts";
import { OrganizationFields } from "../../../../shared/model/organization.ts";
import { RoleFields } from "../../../../shared/model/role.ts";
import { issuerFields } from "../../../../shared/model/trusted-issuer.ts";
import { mapUserFields, USER_FIELDS, UserFields } from "../../../../shared/model/user.ts";
import { named, TIMES, Timestamp } from "../../../runtime/pipeline/contract.ts";

const Texts = z.array(z.string());
const _links = z.array(z.strictObject({ rel: z.string(), href: z.string() }));
const RECORD = { id: z.string(), ...TIMES, _links };
const NUMBERED = { number: z.int(), guid: z.string() };
const WINDOW = { validFrom: Timestamp.nullable(), validTo: Timestamp.nullable() };

export const Withheld = named(
  "Withheld",
  z
    .strictObject({ id: z.string(), withheld: z.literal(true), _links })
    .describe("The write was stored, and the caller may not read the record"),
);

const PlainRole = RoleFields.extend({
  ...RECORD,
  ...NUMBERED,
  juniorIds: Texts,
  seniorIds: Texts,
  usersCount: z.int(),
});
export const Role = named(
  "Role",
  PlainRole.extend({ _embedded: z.strictObject({ juniors: z.array(PlainRole) }).optional() }),
);

const RoleSummary = z.strictObject({ id: z.string(), name: z.string(), description: z.string().nullable() });

export const User = named(
  "User",
  z.strictObject({
    ...mapUserFields((name) => (USER_FIELDS[name].kind === "time" ? Timestamp.nullable() : UserFields.shape[name])),
    ...RECORD,
    ...NUMBERED,
    preferences: z.record(z.string(), z.unknown()).nullable(),
    roleIds: Texts,
    roleWindows: z.record(z.string(), z.strictObject(WINDOW)),
    computedPermissions: Texts.nullable(),
    mustChangePassword: z.literal(true).optional(),
    totpRequired: z.literal(true).optional(),
    loginTime: Timestamp.nullable(),
    reportingCurrency: z.string(),
    availableCurrencies: Texts,
    _embedded: z.strictObject({ roles: z.array(RoleSummary) }).optional(),
  }),
);

export const Profile = named(
  "Profile",
  User.extend({ organizationId: z.string(), permissions: Texts.nullable(), hasPermissionsEmulation: z.boolean() }),
);

export const ApiKey = named(
  "ApiKey",
  ApiKeyFields.omit({ expiresAt: true }).extend({
    ...RECORD,
    expiredTime: Timestamp.nullable(),
    userId: z.string(),
    apiUser: z.string(),
    secretKey: z.string().optional().describe("Only in the reply that creates the key"),
  }),
);

export const Organization = named(
  "Organization",
  OrganizationFields.extend({ ...RECORD, parentId: z.string().nullable(), ownerId: z.string().nullable() }),
);

export const TrustedIssuer = named("TrustedIssuer", issuerFields().extend({ ...RECORD, managed: z.boolean() }));

const Membership = z.strictObject({
  organization: z.strictObject({ id: z.string(), name: z.string(), ...TIMES }),
  user: z.strictObject({ id: z.string(), name: z.string(), email: z.string().nullable() }),
  permissions: Texts,
  roleIds: Texts,
  allowedIps: Texts.nullable(),
  isOwner: z.boolean(),
  isDefault: z.boolean(),
});

export const Session = named(
  "Session",
  z.strictObject({
    ...RECORD,
    token: z.string(),
    userId: z.string(),
    organizationId: z.string(),
    permissions: Texts.nullable(),
    mustChangePassword: z.literal(true).optional(),
    memberships: z.array(Membership),
    expiredTime: Timestamp,
  }),
);

export const SECRET = { totpSecret: z.string(), totpUrl: z.string() };
export const Mfa = named(
  "SecondFactor",
  z.strictObject({
    status: z.enum(["active", "inactive"]),
    type: z.literal("otp").nullable(),
    secretMissing: z.literal(true).optional(),
    _links,
  }),
);

export const Holder = named(
  "Holder",
  z.strictObject({
    id: z.string(),
    username: z.string(),
    status: UserFields.shape.status,
    direct: z.boolean(),
    path: Texts,
    ...WINDOW,
  }),
);

export const EffectiveEntry = named(
  "EffectiveEntry",
  z.strictObject({
    entry: Entry,
    source: z.enum(["user", "role", "default-policy"]),
    roles: Texts,
    validTo: Timestamp.nullable(),
    allowedIps: z.array(Texts),
    withheld: z.string().nullable(),
  }),
);

export const KeySet = z.strictObject({ keys: z.array(z.record(z.string(), z.string())) });
