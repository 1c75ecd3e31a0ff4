/** An update that says what it is about, so that a caller with only a part of `PutUser` can make it. */

import { isDeepStrictEqual } from "node:util";
import { passwordHasher } from "../../auth/password.ts";
import type { Caller } from "../../model/caller.ts";
import { checkPrecondition, type Precondition } from "../../model/draft.ts";
import { NotFoundError } from "../../model/errors.ts";
import { type AssignmentDraft, type User, UserDraft, type UserRef } from "../../model/user.ts";
import { validate } from "../../model/validate.ts";
import { applyFields } from "../../model/vendor-data.ts";
import type { Directory } from "../../store/store.ts";
import { findUser } from "../../store/users.ts";
import { findAssignedRoles } from "../roles/get.ts";
import { asTarget, authorize, authorizePart, isWithheld, refusalOf, targetOf } from "../runner/authorize.ts";
import { type Context, runAsCaller } from "../runner/context.ts";
import { toUserRow, type UserRow } from "./get.ts";
import { planUser, planUserUpdate } from "./plan.ts";
import { commitPlan, type SavedUser } from "./save.ts";
import { authorizeStatus } from "./set-active.ts";

export interface UserPatch {
  edit(current: UserRow): UserDraft;
  /**
   * Set if the patch names nothing but the status and the roles. What it names counts, not what it changes: otherwise a
   * refusal would tell whether a guessed value is the stored one.
   */
  only?: { status: User["status"] | undefined; roles: boolean };
}

/** Asks for each assignment that differs, as `assignRole` and `unassignRole` do. */
async function authorizeRoles(
  context: Context,
  { user, roles: held }: UserRow,
  wanted: AssignmentDraft[],
): Promise<void> {
  const roles = await findAssignedRoles(context, wanted);
  const target = asTarget(user);
  for (const [index, { validFrom, validTo }] of wanted.entries()) {
    const had = held.find(({ role }) => role.number === roles[index]?.number);
    if (!had || !isDeepStrictEqual(applyFields(had, { validFrom, validTo }), had))
      authorizePart(context, "AddUserRole", target, { roleId: roles[index]?.id });
  }
  for (const { role } of held) {
    if (roles.some((each) => each?.number === role.number)) continue;
    authorizePart(context, "RemoveUserRole", target, { roleId: role.id });
  }
}

/** True if the caller lacks PutUser, so that each part must be authorized. Throws if that will not do either. */
function goesByParts(context: Context, user: User | undefined, ref: UserRef, { only }: UserPatch): boolean {
  const target = targetOf(user, ref);
  const refusal = refusalOf(() => authorize(context, "PutUser", target));
  if (!refusal) return false;
  if (!(only?.status || only?.roles)) throw refusal;
  // The list of roles replaces the stored one, so a refusal would tell a caller who may not read the user what that
  // holds.
  if (only.roles && isWithheld(context, "GetUser", target, "if-allowed")) throw refusal;
  if (only.status) authorizeStatus(context, target, only.status);
  return true;
}

export function patchUser(
  directory: Directory,
  caller: Caller,
  ref: UserRef,
  patch: UserPatch,
  precondition?: Precondition,
): Promise<SavedUser> {
  const hash = passwordHasher();
  return runAsCaller(directory, caller, async (context) => {
    const before = await findUser(context.store, context.organizationId, ref);
    const byParts = goesByParts(context, before, ref, patch);
    if (!before) throw new NotFoundError("user");
    checkPrecondition("user", before, precondition);
    const current = await toUserRow(context.snapshot, before);
    const draft = patch.edit(current);
    if (!byParts) return commitPlan(context, before, planUserUpdate(context, before, draft, hash), "if-allowed");

    const { roles } = validate(UserDraft, draft);
    if (roles) await authorizeRoles(context, current, roles);
    const plan = planUser(context, before, before, { status: patch.only?.status, roles });
    return commitPlan(context, before, plan, "if-allowed");
  });
}
