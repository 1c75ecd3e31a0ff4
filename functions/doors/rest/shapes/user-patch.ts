import { isDeepStrictEqual } from "node:util";
import * as z from "zod";
import { invalid } from "../../../../shared/model/errors.ts";
import { LIMITS } from "../../../../shared/model/limits.ts";
import { rebillyLimitProblems } from "../../../../shared/model/rebilly-limits.ts";
import { Time } from "../../../../shared/model/time.ts";
import { Password, USER_DEFAULTS, type UserDraft, UserJson } from "../../../../shared/model/user.ts";
import { validate } from "../../../../shared/model/validate.ts";
import type { Validity } from "../../../../shared/model/validity.ts";
import { applyFields } from "../../../../shared/model/vendor-data.ts";
import type { UserRow } from "../../../../shared/use-cases/users/get.ts";
import type { UserPatch as DomainPatch } from "../../../../shared/use-cases/users/patch.ts";
import { ignoring } from "./common.ts";
import { changedFields, mergePatch, nullish } from "./merge-patch.ts";
import { MAX_LENGTHS, map, requireSameFactor, strayWindow, USER_READ_ONLY } from "./user.ts";

const { username, status, vendor: _, ...clearable } = UserJson.shape;
const WINDOW = { validFrom: Time, validTo: Time };

/** `status` takes no null: its default would lift a suspension. */
export const UserPatch = ignoring(
  USER_READ_ONLY,
  z.strictObject({
    ...z.object({ username, status, password: Password, totpRequired: z.boolean() }).partial().shape,
    ...nullish({
      ...clearable,
      roleIds: z.array(z.string()).max(LIMITS.rolesPerUser),
      roleWindows: map(z.strictObject(nullish(WINDOW)).nullable()),
      preferences: map(z.unknown()),
    }),
  }),
);
type UserPatch = z.infer<typeof UserPatch>;

const OPEN: Validity = { validFrom: null, validTo: null };

function patchRoles({ roleIds, roleWindows }: UserPatch, { roles }: UserRow): UserDraft["roles"] {
  const held = new Map(roles.map(({ role, ...window }) => [role.id, window]));
  const ids = roleIds === undefined ? [...held.keys()] : (roleIds ?? []);
  const windows = new Map(Object.entries(roleWindows ?? {}));
  for (const [id, window] of windows) if (window && !ids.includes(id) && !held.has(id)) throw strayWindow(id);

  const windowOf = (id: string): Validity =>
    roleWindows === null || windows.get(id) === null ? OPEN : applyFields(held.get(id) ?? OPEN, windows.get(id) ?? {});
  const wanted = new Map(ids.map((id) => [id, windowOf(id)]));
  return isDeepStrictEqual(wanted, held) ? undefined : ids.map((id) => ({ role: { id }, ...wanted.get(id) }));
}

function patchPreferences({ preferences: patch }: UserPatch, { user }: UserRow): UserDraft["vendor"] {
  if (patch === undefined) return undefined;
  const stored = user.vendor.rebilly?.preferences ?? null;
  const preferences = mergePatch(stored, patch);
  return isDeepStrictEqual(preferences, stored) ? undefined : { rebilly: { preferences } };
}

function patchToUserDraft(body: unknown, current: UserRow): UserDraft {
  const { user } = current;
  const patch = validate(UserPatch, body, { also: rebillyLimitProblems(body, user, MAX_LENGTHS) });
  const { roleIds, roleWindows, preferences, totpRequired, password, ...fields } = patch;
  requireSameFactor(totpRequired, user);
  if (fields.level === null && user.level < USER_DEFAULTS.level) {
    throw invalid("level", "format", `must be a number here: null would raise it to ${USER_DEFAULTS.level}`);
  }
  return {
    ...changedFields(user, USER_DEFAULTS, fields),
    password,
    roles: patchRoles(patch, current),
    vendor: patchPreferences(patch, current),
  };
}

const Parts = z.strictObject({ status, roleIds: z.unknown(), roleWindows: z.unknown() }).partial();

export function toUserPatch(body: unknown): DomainPatch {
  const parts = Parts.safeParse(body).data;
  return {
    edit: (current) => patchToUserDraft(body, current),
    only: parts && { status: parts.status, roles: "roleIds" in parts || "roleWindows" in parts },
  };
}
