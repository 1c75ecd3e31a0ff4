import { isDeepStrictEqual } from "node:util";
import type { RoleGraph } from "../../engine/role-graph.ts";
import { toSubject } from "../../engine/subject.ts";
import { isAdministrator } from "../../guard/administrator.ts";
import { guardRenamedUser } from "../../guard/renaming.ts";
import { assignmentsBeyond, isUserRevocation } from "../../guard/revocation.ts";
import { guardReset, guardUser, guardUserIdentity } from "../../guard/user.ts";
import { admits } from "../../model/address.ts";
import { newNames } from "../../model/federated-names.ts";
import { ROOT_ORGANIZATION } from "../../model/organization.ts";
import type { PartOfPutUser } from "../../model/permission.ts";
import type { UserField } from "../../model/trusted-issuer.ts";
import { type Assignment, setsPassword, type User, type UserDraft } from "../../model/user.ts";
import { exceeds, hasEnded, isValidAt } from "../../model/validity.ts";
import { withShortExternalId } from "../../model/vendor-data.ts";
import { readIssuers } from "../../store/issuers.ts";
import { snapshotIsCurrent } from "../../store/roles.ts";
import type { Store } from "../../store/store.ts";
import type { Write } from "../../store/table/transaction.ts";
import { userWrites } from "../../store/user-writes.ts";
import { asTarget, parametersOf, refuseIfDenied, type Target } from "../runner/authorize.ts";
import { type Change, withWrites } from "../runner/commit.ts";
import { type Context, isCaller } from "../runner/context.ts";
import { fieldVersionWrites } from "../runner/deferred.ts";
import { requireAdministrator } from "../runner/last-administrator.ts";

/** A user before and after a write. `user` is `after`, or `before` for a deletion. */
interface UserTransition {
  user: User;
  before: User | undefined;
  after: User | undefined;
  passwordHash?: string;
  /** It sets a temporary password, or sets or removes the second factor, and changes nothing else. */
  isReset?: true;
}

/** False for a new user, who has no account yet that could be taken over or locked. */
function changesFactor(before: User | undefined, after: User | undefined): boolean {
  return before !== undefined && after !== undefined && before.secondFactor?.id !== after.secondFactor?.id;
}

/** The parameters of a change of factor. It decides who can sign in, so a deny on `password` stops it too. */
export const SETS_FACTOR = { password: "set", otpSecret: "set" } as const;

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

/** Whether the write changes which tokens act as the user. Whoever has the new name at the issuer can then get in. */
async function changesFederatedName(store: Store, before?: User, after?: User): Promise<boolean> {
  const fields: UserField[] = newNames(before, after);
  if (!after || fields.length === 0) return false;
  return (await readIssuers(store, after.organizationId)).some(({ userField }) => fields.includes(userField));
}

/** Cutting a validity short amounts to a suspension, at once or later. Renewing one amounts to lifting a suspension. */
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

/** Throws if the write has the effect of an operation that the caller is denied, such as `SuspendUser`. */
function refuseDeniedParts(context: Context, before: User | undefined, after: User, roles: RoleGraph): void {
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

/** Throws unless the caller could change the fields by which this user is found. */
export async function requireCoverOfUser(context: Context, user: User): Promise<void> {
  const parameters = parametersOf(context, asTarget(user));
  guardUserIdentity(context.actor, { user, roles: await context.snapshot.loadFor(user), parameters });
}

/** Throws unless the caller's denies and the grant guard let the write through. It stores nothing. */
export async function guardUserTransition(context: Context, transition: UserTransition): Promise<void> {
  const { user, before, after } = transition;
  const roles = await context.snapshot.loadFor(before, after);
  if (after) refuseDeniedParts(context, before, after, roles);
  // Under both names, or a renaming would bring the user into the scope of a delegation in the same write.
  const parameters = [before ?? user, user].flatMap((each) => [...parametersOf(context, asTarget(each))]);
  if (transition.isReset) return guardReset(context.actor, { user, roles, parameters });

  // Making a password temporary or permanent counts as setting it, and so does a change of the second factor.
  const changesUse = before && after && before.mustChangePassword !== after.mustChangePassword;
  const changesTokens = await changesFederatedName(context.store, before, after);
  if (before && changesTokens) refuseIfDenied(context, "PutUser", { ...asTarget(before), password: "set" });
  const changesCredentials =
    transition.passwordHash !== undefined || changesUse === true || changesFactor(before, after) || changesTokens;
  guardUser(context.actor, { before, after, changesCredentials, roles, parameters, isSelf: isCaller(context, before) });
}

/** The writes and the audit record, without any check. `roles` must have the roles of both states loaded. */
export function userChange({ user, before, after, passwordHash }: UserTransition, roles: RoleGraph): Change {
  const roleOf = (number: number): string | null => roles.role(number)?.id ?? null;
  const forAudit = (state: User | undefined): object | undefined =>
    state && {
      ...withShortExternalId(state),
      assignments: state.assignments.map((each) => ({ ...each, roleId: roleOf(each.role) })),
    };
  return {
    organizationId: user.organizationId,
    target: { kind: "user", id: user.id },
    before: forAudit(before),
    after: forAudit(after),
    isRevocation: isUserRevocation(before, after),
    writes: userWrites({ before, after, passwordHash, roleExists: (number) => roleOf(number) !== null }),
  };
}

/** Throws if the root organization would lose its last administrator. Returns checks for the commit. */
async function keepAdministrator(
  context: Context,
  { before, after }: UserTransition,
  roles: RoleGraph,
): Promise<Write[]> {
  const { organizationId, snapshot, actor, now } = context;
  if (organizationId !== ROOT_ORGANIZATION || !before || !isAdministrator(toSubject(before, roles), now)) return [];
  const subject = after && toSubject(after, roles);
  const locksOut =
    !isDeepStrictEqual(before.allowedIps, after?.allowedIps) && !admits(subject?.addresses ?? null, actor.address);
  const stays = subject !== undefined && isAdministrator(subject, now) && !locksOut;
  // Either way the answer rests on the roles as they were read.
  return [snapshotIsCurrent(snapshot), ...(stays ? [] : [await requireAdministrator(context, roles, before)])];
}

/** Passes a write through the grant guard and the rule of the last administrator. */
export async function guardedUserChange(context: Context, transition: UserTransition): Promise<Change> {
  await guardUserTransition(context, transition);
  const roles = await context.snapshot.loadFor(transition.before, transition.after);
  const change = userChange(transition, roles);
  const versionWrites = await fieldVersionWrites(context, transition.before, transition.after);
  return withWrites(change, ...versionWrites, ...(await keepAdministrator(context, transition, roles)));
}
