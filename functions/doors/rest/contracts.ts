import * as z from "zod";
import { LIMITS } from "../../../shared/model/limits.ts";
import { issuerFields } from "../../../shared/model/trusted-issuer.ts";
import { Enrolment, Proof } from "../../../shared/use-cases/second-factor/enrol.ts";
import { PasswordChange } from "../../../shared/use-cases/users/change-password.ts";
import { PasswordReset } from "../../../shared/use-cases/users/reset.ts";
import { type Contract, named, PAGING, type Schema } from "../../runtime/pipeline/contract.ts";
import { ApiKeyBody } from "./shapes/api-key.ts";
import { ignoring } from "./shapes/common.ts";
import { TotpResetBody } from "./shapes/mfa.ts";
import { OrganizationBody } from "./shapes/organization.ts";
import { ProfileBody } from "./shapes/profile.ts";
import * as reply from "./shapes/replies.ts";
import { RoleBody, RolePatch } from "./shapes/role.ts";
import { SignInBody } from "./shapes/session.ts";
import { UserBody } from "./shapes/user.ts";
import { UserPatch } from "./shapes/user-patch.ts";

const offset = z.int().min(0).max(LIMITS.listRecords);
const LISTING = { ...PAGING, offset, filter: z.string(), sort: z.string(), q: z.string() };

/** The operations of a kind of record. `updated` is the reply to an update. */
function collection(
  name: string,
  noun: string,
  body: Schema,
  record: Schema,
  { expands, updated = record, patch }: { expands?: string; updated?: Schema; patch?: Schema } = {},
): Record<string, Contract> {
  const query: Contract["query"] = expands ? { expand: z.literal(expands) } : {};
  return {
    [`list-${name}s`]: { summary: `List ${noun}s`, query: { ...LISTING, ...query }, replies: { 200: z.array(record) } },
    [`create-${name}`]: { summary: `Create one ${noun}`, query, body, replies: { 201: record } },
    [`get-${name}`]: { summary: `Get one ${noun}`, query, replies: { 200: record } },
    [`put-${name}`]: {
      summary: `Replace or create one ${noun}`,
      query,
      body,
      isConditional: true,
      replies: { 200: updated, 201: record },
    },
    ...(patch && {
      [`patch-${name}`]: {
        summary: `Change some fields of one ${noun}`,
        query,
        body: patch,
        isMergePatch: true,
        isConditional: true,
        replies: { 200: updated },
      },
    }),
    [`delete-${name}`]: { summary: `Delete one ${noun}`, isConditional: true, replies: { 204: null } },
  };
}

const { Mfa, Profile, SECRET, User, Withheld } = reply;
const TEMPORARY = { password: z.string().optional().describe("Only if the request had none") };

const orWithheld = (record: Schema): Schema => z.union([record, Withheld]);
const userWith = (secrets: z.ZodRawShape): Schema => z.union([User.extend(secrets), Withheld.extend(secrets)]);

// biome-ignore format: one row an operation
export const REST_CONTRACTS: Record<string, Contract> = {
  ...collection("role", "role", named("RoleBody", RoleBody), reply.Role, { expands: "juniors", updated: orWithheld(reply.Role), patch: named("RolePatch", RolePatch) }),
  ...collection("user", "user", named("UserBody", UserBody), User, { expands: "roles", updated: orWithheld(User), patch: named("UserPatch", UserPatch) }),
  ...collection("api-key", "API key", named("ApiKeyBody", ApiKeyBody), reply.ApiKey, { updated: orWithheld(reply.ApiKey) }),
  ...collection("trusted-issuer", "trusted issuer", named("TrustedIssuerBody", ignoring([], issuerFields())), reply.TrustedIssuer),
  ...collection("organization", "organization", named("OrganizationBody", OrganizationBody), reply.Organization),
  "put-organization": { summary: "Change one organization", body: OrganizationBody, isConditional: true, replies: { 200: reply.Organization } },
  "list-role-holders": { summary: "List a role's direct and inherited holders", query: PAGING, replies: { 200: z.array(reply.Holder) } },
  "list-user-access": { summary: "List a user's effective entries", query: { limit: z.int().min(0), offset }, replies: { 200: z.array(reply.EffectiveEntry) } },
  "change-user-password": { summary: "Change a user's password", body: PasswordChange, replies: { 201: orWithheld(User) } },
  "reset-user-password": { summary: "Give a user a temporary password", body: PasswordReset, isBodyOptional: true, replies: { 201: named("PasswordResetReply", userWith(TEMPORARY)) } },
  "get-user-mfa": { summary: "See whether a user has a second factor", replies: { 200: Mfa } },
  "reset-user-totp": { summary: "Set a user's second factor", body: TotpResetBody, isBodyOptional: true, replies: { 201: userWith(SECRET) } },
  "delete-user-mfa": { summary: "Remove a user's second factor", replies: { 204: null } },
  "get-own-mfa": { summary: "See whether you have a second factor", replies: { 200: Mfa } },
  "start-own-mfa": { summary: "Get a secret to enrol with", replies: { 201: Mfa.extend(SECRET) } },
  "reset-own-totp": { summary: "Get a secret to enrol with, and your profile", replies: { 201: Profile.extend(SECRET) } },
  "put-own-mfa": { summary: "Enrol a second factor", body: Enrolment, replies: { 200: Mfa } },
  "delete-own-mfa": { summary: "Remove your second factor", body: Proof, replies: { 204: null } },
  "sign-in": { summary: "Sign in", body: SignInBody, isPublic: true, replies: { 201: reply.Session } },
  "sign-out": { summary: "End the calling session", replies: { 204: null } },
  "get-profile": { summary: "Get your profile", replies: { 200: Profile } },
  "put-profile": { summary: "Change your preferences", body: ProfileBody, isConditional: true, replies: { 200: orWithheld(Profile) } },
  "change-own-password": { summary: "Change your password", body: PasswordChange, replies: { 201: orWithheld(Profile) } },
  "get-jwks": { summary: "Get the keys that verify session tokens", isPublic: true, replies: { 200: reply.KeySet } },
};
