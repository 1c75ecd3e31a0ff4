import type { RoleGraph } from "../../engine/role-graph.ts";
import { guardRenamedUser } from "../../guard/renaming.ts";
import { assignmentsBeyond } from "../../guard/revocation.ts";
import type { PartOfPutUser } from "../../model/permission.ts";
import { type Assignment, setsPassword, type User, type UserDraft } from "../../model/user.ts";
import { exceeds, isValidAt } from "../../model/validity.ts";
import { refuseIfDenied, type Target } from "../runner/authorize.ts";
import type { Context } from "../runner/context.ts";
import { asTarget } from "./find.ts";
import { changesFactor, SETS_FACTOR } from "./second-factor.ts";

/** The parameters that a draft adds to PostUser and PutUser. A value that is sent back unchanged is not among them. */
export function writeParametersOf(draft: UserDraft, before?: User): Target {
  const { status, defaultPolicy, mustChangePassword } = draft;
  const changesUse = before && mustChangePassword !== undefined && mustChangePassword !== before.mustChangePassword;
  return {
    status: status === before?.status ? undefined : status,
    defaultPolicy: defaultPolicy === before?.defaultPolicy ? undefined : defaultPolicy,
    password: setsPassword(draft) || changesUse ? "set" : undefined,
    ...(draft.needsSecondFactor && before && !before.secondFactor && SETS_FACTOR),
  };
}

/** A validity that is cut short is a suspension, at once or later. One that is renewed lifts one. */
function refuseDeniedStatus(context: Context, before: User, after: User): void {
  const target = asTarget(after);
  const refuse = (part: PartOfPutUser, status: User["status"]): void => {
    refuseIfDenied(context, part, target);
    refuseIfDenied(context, "PutUser", { ...target, status });
  };
  if ((before.status === "active") !== (after.status === "active")) {
    refuse(after.status === "active" ? "UnsuspendUser" : "SuspendUser", after.status);
  }
  if (
    exceeds({ ...before, validFrom: Math.max(before.validFrom ?? context.now, context.now) }, after) &&
    !hasEnded(before, context.now)
  ) {
    refuse("SuspendUser", "inactive");
  }
  if (!isValidAt(before, context.now) && exceeds(after, before) && !hasEnded(after, context.now)) {
    refuse("UnsuspendUser", "active");
  }
}

function hasEnded({ validTo }: User, now: number): boolean {
  return validTo !== null && validTo <= now;
}

/** Throws if the write amounts to something that the caller is denied by its own name. */
export function refuseDeniedParts(context: Context, before: User | undefined, after: User, roles: RoleGraph): void {
  const target = asTarget(after);
  if (before && before.username !== after.username) guardRenamedUser(context.actor, before.username, after.username);
  if (before) refuseDeniedStatus(context, before, after);
  if (changesFactor(before, after)) refuseIfDenied(context, "PostUserTotpReset", { ...target, ...SETS_FACTOR });
  const refuseExcess = (part: PartOfPutUser, more: Assignment[], less: Assignment[]): void => {
    for (const assignment of assignmentsBeyond(more, less)) {
      const role = roles.role(assignment.role);
      if (role) refuseIfDenied(context, part, { ...target, roleId: role.id });
    }
  };
  refuseExcess("AddUserRole", after.assignments, before?.assignments ?? []);
  refuseExcess("RemoveUserRole", before?.assignments ?? [], after.assignments);
}
