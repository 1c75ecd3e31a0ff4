import { isDeepStrictEqual } from "node:util";
import type { ClosureMember } from "../engine/closure.ts";
import type { Parameters } from "../engine/request.ts";
import type { RoleGraph } from "../engine/role-graph.ts";
import { toSubject } from "../engine/subject.ts";
import { quote } from "../model/errors.ts";
import { LEVELS } from "../model/fields.ts";
import { lazy, memoize } from "../model/memoize.ts";
import { USER_DEFAULTS, type User } from "../model/user.ts";
import { exceeds } from "../model/validity.ts";
import { spend } from "./budget.ts";
import { hasFullAccess } from "./cover.ts";
import { delegatedPermission, mayOffboard } from "./delegation.ts";
import { type CallerGrants, callerAndKeyGrants, type Grantor, hasPermanentFullAccess, userGrants } from "./grantor.ts";
import { ALL_IS_GAINED, guardChange, NOTHING, requireCover } from "./guard.ts";
import { type Grant, type Holdings, hasRestrictions, holdingsOfSubject, lazyHoldings, withAllows } from "./holdings.ts";
import { GuardError, refusalBy, runGuard } from "./refusal.ts";
import { assignmentsBeyond, isUserRevocation, userChanges } from "./revocation.ts";
import { assignRoleFor, guardOwnRecord } from "./self.ts";
import { guardAddedRestrictions, guardRemovedRestrictions } from "./user-restrictions.ts";

export interface UserChange {
  before: User | undefined;
  after: User | undefined;
  changesCredentials: boolean;
  roles: RoleGraph;
  /** The parameters with which the write was authorized. A delegation may be scoped by them too. */
  parameters: Parameters;
  /** The user is the caller. */
  isSelf?: boolean;
}

function holdingsOf(user: User | undefined, roles: RoleGraph, now: number): Holdings {
  return user ? holdingsOfSubject(toSubject(user, roles), now) : NOTHING;
}

/** Without the assignments of deleted roles, and in one order. */
function normalized(user: User | undefined, roles: RoleGraph): User | undefined {
  const assignments = user?.assignments.filter(({ role }) => roles.role(role)).toSorted((a, b) => a.role - b.role);
  return user && assignments && { ...user, assignments };
}

function requireCoverOfBoth(
  grantor: Grantor,
  caller: CallerGrants[],
  { before, after, changesCredentials, roles }: UserChange,
  isExempt: (grant: Grant) => boolean = () => false,
): void {
  const notExempt = (user: User | undefined): Holdings =>
    withAllows(holdingsOf(user, roles, grantor.now), (allows) => allows.filter((grant) => !isExempt(grant)));
  // A suspension leaves the same allows, none of them a gain, so there is no need to compare them again.
  const onlySuspends =
    before &&
    !changesCredentials &&
    after?.status !== "active" &&
    isDeepStrictEqual(userChanges(before, after), ["status"]);
  guardChange(caller, {
    target: "the user",
    before: notExempt(before),
    after: onlySuspends ? NOTHING : notExempt(after),
    allIsNew: changesCredentials,
  });

  const highest = Math.max(grantor.subject.user.level, before?.level ?? USER_DEFAULTS.level);
  if ((after?.level ?? LEVELS.portalUser) > highest && !caller.every(hasFullAccess)) {
    const remedies = ["if you had that level"];
    throw new GuardError(`the user would have level ${after?.level}, which is above your own`, { remedies });
  }
}

/** What `rolegate:Offboard` lets the caller do to one user. */
interface Offboarding {
  maySuspend: boolean;
  mayTake(role: number): boolean;
}

function offboarding(grantor: Grantor, { before, roles, parameters }: UserChange): Offboarding {
  const { allows, denies } = delegatedPermission(grantor, "rolegate:Offboard", parameters);
  const idOf = (role: number): string => roles.role(role)?.id ?? "";
  const held = before?.assignments.map(({ role }) => idOf(role)) ?? [];
  const isProtected = lazy(() => held.some(denies));
  return {
    maySuspend: mayOffboard(grantor, parameters, held),
    mayTake: (role) => allows(idOf(role)) && !isProtected(),
  };
}

/** `before`, after those parts of the write that `rolegate:Offboard` allows. They only take access away. */
function offboarded(before: User, after: User, { maySuspend, mayTake }: Offboarding): User {
  const assignments = before.assignments.flatMap((held) => {
    const next = after.assignments.find(({ role }) => role === held.role);
    return (next && exceeds(next, held)) || !mayTake(held.role) ? held : (next ?? []);
  });
  const { status, validFrom, validTo } = after;
  return {
    ...before,
    assignments,
    ...(maySuspend && status !== "active" && { status }),
    ...(maySuspend && !exceeds(after, before) && { validFrom, validTo }),
  };
}

function assignableRoles(
  grantor: Grantor,
  { before, after, roles, parameters }: UserChange,
): { assignsRoles: boolean; isAssignable(role?: number): boolean } {
  const { isNamed, allows } = delegatedPermission(grantor, "AssignRole", parameters);
  const numbers = [before, after].flatMap((user) => user?.assignments.map(({ role }) => role) ?? []);
  const assignable = new Set([...new Set(numbers)].filter((number) => allows(roles.role(number)?.id)));
  return {
    assignsRoles: isNamed,
    isAssignable: (role?: number): boolean => role !== undefined && assignable.has(role),
  };
}

/** Adds to a refusal the delegated permissions that would let the write through. */
function withDelegations(refusal: GuardError, { before, after, changesCredentials, roles }: UserChange): GuardError {
  const { assigned } = refusal.uncovered?.grant ?? {};
  const roleId = assigned === undefined ? undefined : roles.role(assigned)?.id;
  if (changesCredentials && before) {
    const reset = `as a password reset, with rolegate:ResetCredentials for the role ${quote(roleId ?? "")}`;
    return roleId === undefined ? refusal : refusal.or(reset);
  }
  return refusal.or(
    ...(roleId === undefined ? [] : [assignRoleFor(roleId)]),
    ...(isUserRevocation(before, after) ? ["with rolegate:Offboard for this user"] : []),
  );
}

/** The part of the write that no delegation allows: all but the offboarding and the changes of assignable roles. */
function undelegated(change: UserChange, offboard: Offboarding, isAssignable: (role: number) => boolean): UserChange {
  const { before, after, changesCredentials, roles } = change;
  const start = before && after && !changesCredentials ? offboarded(before, after, offboard) : before;
  const assignments = [
    ...(after?.assignments.filter(({ role }) => !isAssignable(role)) ?? []),
    ...(start?.assignments.filter(({ role }) => isAssignable(role)) ?? []),
  ];
  return { ...change, before: start, after: after && normalized({ ...after, assignments }, roles) };
}

/** Whether the write may give the user a restriction, or remove one. */
function touchesRestrictions({ before, after, roles }: UserChange): boolean {
  if (!before || !after) return false;
  const changed = [
    ...assignmentsBeyond(before.assignments, after.assignments),
    ...assignmentsBeyond(after.assignments, before.assignments),
  ];
  return (
    userChanges(before, after).includes("acl") ||
    changed.some(({ role }) => hasRestrictions(roles.closure(role)?.members ?? []))
  );
}

function guardWrite(grantor: Grantor, change: UserChange): void {
  const { before, after, changesCredentials, roles, isSelf = false } = change;
  const caller = callerAndKeyGrants(grantor, changesCredentials);
  if (caller.every(hasPermanentFullAccess)) return;
  const onlyTakes = !changesCredentials && isUserRevocation(before, after) && !touchesRestrictions(change);
  if (onlyTakes && caller.every(hasFullAccess)) return;
  const offboard = offboarding(grantor, change);
  if (!after && offboard.maySuspend) return;
  const { assignsRoles, isAssignable } = assignableRoles(grantor, change);
  const isExempt = ({ assigned }: Grant): boolean => isAssignable(assigned);

  // The delegations come first: they need no comparison, which the size of the user's ACL could make too costly.
  const rest = undelegated(change, offboard, isAssignable);
  const isCovered = lazy(() => !refusalBy(() => requireCoverOfBoth(grantor, caller, change)));
  if (changesCredentials || userChanges(rest.before, rest.after).length > 0) {
    // Whoever may assign a role may also manage its holders, short of setting their credentials.
    const refusal = refusalBy(() =>
      requireCoverOfBoth(grantor, caller, rest, changesCredentials ? undefined : isExempt),
    );
    if (refusal && (isDeepStrictEqual(rest, change) || !isCovered())) throw withDelegations(refusal, change);
  }

  if (!before || !after) return;
  if (isSelf && !hasFullAccess(userGrants(grantor))) guardOwnRecord(grantor, { before, after, roles }, isAssignable);

  if (!touchesRestrictions(change)) return;
  // With the old names, or a deny that uses a variable would seem removed by every renaming.
  const states = {
    before: holdingsOf(before, roles, grantor.now),
    after: holdingsOf({ ...after, username: before.username, email: before.email }, roles, grantor.now),
    isExempt,
  };
  const removalRefusal = refusalBy(() => guardRemovedRestrictions(caller, states, isSelf));
  // A caller who covers another user, and can assign no role, cannot go on to grant what the deny blocked.
  if (removalRefusal && (assignsRoles || isSelf || !isCovered())) throw removalRefusal;
  if (!offboard.maySuspend) guardAddedRestrictions(caller, states);
}

/** Throws unless the grantor may make this change to a user. */
export function guardUser(grantor: Grantor, given: UserChange): void {
  const change = {
    ...given,
    before: normalized(given.before, given.roles),
    after: normalized(given.after, given.roles),
  };
  if (!change.changesCredentials && userChanges(change.before, change.after).length === 0) return;
  runGuard(grantor, (each) => guardWrite(each, change));
}

/** A stored user, and the parameters that name them. */
type Target = Pick<UserChange, "roles" | "parameters"> & { user: User };

/** Throws unless the grantor may change the user's identity fields. It must cover all but the roles it may assign. */
export function guardUserIdentity(grantor: Grantor, { user, roles, parameters }: Target): void {
  const state = normalized(user, roles);
  const change = { before: state, after: state, changesCredentials: false, roles, parameters };
  runGuard(grantor, (each) => {
    const { isAssignable } = assignableRoles(each, change);
    requireCoverOfBoth(each, callerAndKeyGrants(each), change, ({ assigned }) => isAssignable(assigned));
  });
}

/** Throws unless the grantor may reset the user's password or second factor: see `rolegate:ResetCredentials`. */
export function guardReset(grantor: Grantor, { user, roles, parameters }: Target): void {
  runGuard(grantor, (each) => {
    const caller = callerAndKeyGrants(each, true);
    if (caller.every(hasPermanentFullAccess)) return;
    const delegated = delegatedPermission(each, "rolegate:ResetCredentials", parameters);
    const mayReset = memoize((roleId: string): boolean => {
      spend(delegated.steps());
      return delegated.allows(roleId);
    });
    const isInScope: (member: ClosureMember | undefined) => boolean = memoize(
      (member) => member !== undefined && (isInScope(member.via) || mayReset(member.role.id)),
    );
    // Roles in scope are left out before their grants are made, which for large ones is most of the work.
    const subject = toSubject(user, roles);
    const held = subject.held.filter(({ closure }) => !mayReset(closure.role.id));
    const rest = lazyHoldings(
      () => holdingsOfSubject({ ...subject, held }, each.now).allows.filter(({ member }) => !isInScope(member)),
      () => holdingsOfSubject(subject, each.now).restrictions,
    );
    const refusal = refusalBy(() => requireCover(caller, rest, "the user holds", ALL_IS_GAINED));
    const role = refusal?.uncovered?.grant.member?.role;
    if (refusal) throw role ? refusal.or(`with rolegate:ResetCredentials for the role ${quote(role.id)}`) : refusal;
  });
}
