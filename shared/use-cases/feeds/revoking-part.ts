/**
 * The user, or a less privileged caller, can arrange for a feed's update to be refused. The part of the update that
 * takes access away is then stored alone.
 */

import { narrowerWindow, takingAway } from "../../guard/narrowing.ts";
import { DirectoryError, type FieldRule, InvalidError } from "../../model/errors.ts";
import type { FieldVersions } from "../../model/field-versions.ts";
import type { RoleRef } from "../../model/role.ts";
import type { AssignmentDraft, User, UserDraft } from "../../model/user.ts";
import { exceeds } from "../../model/validity.ts";
import { applyFields } from "../../model/vendor-data.ts";
import { readFieldVersions } from "../../store/field-versions.ts";
import { findAssignedRoles, findRoles } from "../roles/get.ts";
import type { Context } from "../runner/context.ts";
import { toUserRow } from "../users/get.ts";
import { findRenamedRole, isByLessPrivileged } from "./renamed.ts";

export const REVOKED_ALONE = "What takes access away was stored, but not the rest.";

/** Others can fill a record, or lower a user's level below that of a new role. */
const RULES_OTHERS_CAN_TRIP: FieldRule[] = ["limit", "holder-level"];

function roleVersionsOf({ store, organizationId }: Context, name: string): Promise<FieldVersions> {
  return readFieldVersions(store, { organizationId, kind: "role", name });
}

/**
 * Whether a listed role is missing because a less privileged caller has removed it. A name that no role has ever had
 * may be a typing error for one that the user holds, and must revoke nothing. Deleted ids leave no trace, so every
 * missing id counts.
 */
async function lacksRemovedRole(context: Context, user: User, refs: RoleRef[]): Promise<boolean> {
  const found = await findRoles(context, refs);
  for (const ref of refs.filter((_, at) => !found[at])) {
    if (!("name" in ref)) return true;
    const { deleted } = await roleVersionsOf(context, ref.name);
    if (deleted && (await isByLessPrivileged(context, deleted, user))) return true;
  }
  return false;
}

/** Whether the user or a less privileged caller may have caused `failure`. `roles` are those that the update lists. */
export async function mayBeBlockedByOthers(
  context: Context,
  user: User,
  { validTo, roles }: { validTo: UserDraft["validTo"]; roles: RoleRef[] },
  failure: Error,
): Promise<boolean> {
  const rules = failure instanceof InvalidError ? failure.problems.map(({ rule }) => rule) : [];
  if (rules.length > 0 && rules.every((rule) => RULES_OTHERS_CAN_TRIP.includes(rule))) return true;
  // Once users have narrowed their own record, a feed that sends all of it seems to grant access, and the guard refuses
  // it.
  if (failure instanceof DirectoryError && failure.code === "forbidden")
    return "validTo" in takingAway(user, { validTo });
  const isAboutRoles = !(failure instanceof DirectoryError) || rules.includes("unknown-reference");
  return isAboutRoles && lacksRemovedRole(context, user, roles);
}

/** The user's roles, cut down to what `wanted` keeps of them. Undefined if it takes nothing away. */
async function remainingRoles(context: Context, user: User, wanted: AssignmentDraft[]): Promise<UserDraft["roles"]> {
  const found = await findAssignedRoles(context, wanted);
  const listed = await Promise.all(
    wanted.map(
      async ({ role }, at) =>
        found[at] ??
        ("name" in role ? findRenamedRole(context, await roleVersionsOf(context, role.name), user) : undefined),
    ),
  );
  let takes = false;
  const roles = (await toUserRow(context.snapshot, user)).roles.flatMap(({ role: { number }, ...held }) => {
    const draft = wanted[listed.findIndex((role) => role?.number === number)];
    const window =
      draft && narrowerWindow(held, applyFields(held, { validFrom: draft.validFrom, validTo: draft.validTo }));
    takes ||= exceeds(held, window);
    return window ? [{ role: { number }, ...window }] : [];
  });
  return takes ? roles : undefined;
}

/** That part of `draft` which takes access away. It has no field if nothing does. */
export async function revokingPart(context: Context, user: User, draft: UserDraft): Promise<UserDraft> {
  const roles = draft.roles && (await remainingRoles(context, user, draft.roles));
  return { ...takingAway(user, draft), ...(roles && { roles }) };
}
