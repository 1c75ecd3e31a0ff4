import { isDeepStrictEqual } from "node:util";
import type { Closure, RoleRules } from "../engine/closure.ts";
import type { Parameters } from "../engine/request.ts";
import { aclOf, type RoleGraph } from "../engine/role-graph.ts";
import { guardedChanges, ROLE_FIELD_CLASSES } from "../model/field-classes.ts";
import { memoize } from "../model/memoize.ts";
import { spend } from "./budget.ts";
import { hasFullAccess, restrictionsOn } from "./cover.ts";
import { type DelegatedPermission, delegatedPermission } from "./delegation.ts";
import { type CallerGrants, callerAndKeyGrants, type Grantor, userGrants } from "./grantor.ts";
import {
  ALL_IS_GAINED,
  allowsOnlyIn,
  blockedBy,
  guardChange,
  NOTHING,
  requireCover,
  restrictionsOnlyIn,
} from "./guard.ts";
import { type Holdings, holdingsOfRole } from "./holdings.ts";
import { GuardError, refusalBy, runGuard } from "./refusal.ts";
import { assignRoleFor, guardHeldRole } from "./self.ts";
import { coversTimeAndAddress } from "./time-and-address.ts";

export interface RoleChange {
  number: number;
  before: RoleGraph;
  after: RoleGraph;
  /** The role takes a name that another has given up. `former` is that role, unless it was deleted. */
  namesake?: { former: Closure | undefined };
}

/** The classes of the guarded fields that change. Juniors are compared by closure, which leaves out deleted ones. */
function classesChanged({ number, before, after }: RoleChange): Set<string> {
  const stateOf = (closure: Closure | undefined) =>
    closure && { ...closure.role, juniors: closure.members.map(({ role }) => role.number) };
  const fields = guardedChanges(ROLE_FIELD_CLASSES, stateOf(before.closure(number)), stateOf(after.closure(number)));
  return new Set(fields.map((field) => ROLE_FIELD_CLASSES[field] ?? "access"));
}

export function changesAccess(change: RoleChange): boolean {
  return classesChanged(change).has("access");
}

export function isGuarded(change: RoleChange): boolean {
  return classesChanged(change).size > 0;
}

/** A junior's addresses also limit its seniors' allows, so a change to them is a change to every senior. */
export function changesSeniors({ number, before, after }: RoleChange): boolean {
  return !isDeepStrictEqual(before.closure(number)?.addressLists ?? [], after.closure(number)?.addressLists ?? []);
}

/** The holders' other roles are unknown here, so a deny may be changed only by somebody who holds what it denies. */
function guardRoleRestrictions(caller: CallerGrants[], was: Holdings, will: Holdings, target: string): void {
  requireCover(
    caller,
    blockedBy(restrictionsOnlyIn(was, will), will),
    `${target} would stop restricting`,
    ALL_IS_GAINED,
  );
  requireCover(caller, blockedBy(restrictionsOnlyIn(will, was), was), `${target} would start restricting`);
}

function guardClosure(
  caller: CallerGrants[],
  { number, before, after }: RoleChange,
  target: string,
  now: number,
): void {
  const [old, next] = [before.closure(number), after.closure(number)];
  const [was, will] = [holdingsOfRole(old, now), holdingsOfRole(next, now)];
  // Nobody holds a new role yet: times and addresses are compared when it is assigned.
  if (!old) {
    requireCover(caller, will, `${target} would hold`);
    return;
  }
  const allIsNew = next !== undefined && next.role.requiredLevel < old.role.requiredLevel;
  guardChange(caller, { target, before: was, after: will, allIsNew });
  guardRoleRestrictions(caller, was, will, target);
}

/**
 * Provisioning and imports assign roles by name. After a renaming, the new name gives them this role, and the old one
 * may give them a role without its denies.
 */
function guardRenamedRole(caller: CallerGrants[], role: Closure, now: number): void {
  if (caller.every(hasFullAccess)) return;
  const holdings = holdingsOfRole(role, now);
  const limiting = new Set(restrictionsOn(holdings.restrictions, holdings.allows));
  const others = holdings.restrictions.filter((grant) => !limiting.has(grant));
  const refusal = refusalBy(() => {
    requireCover(caller, holdings, "you would rename a role that holds");
    requireCover(caller, blockedBy(others, NOTHING), "you would rename a role that restricts");
  });
  if (refusal) throw refusal.or(assignRoleFor(role.role.id));
}

/** Provisioning would move the former role's holders to this one. They gain its allows, and lose the old denies. */
function guardReusedName(
  grantor: Grantor,
  role: Closure,
  former: Closure | undefined,
  { allows }: DelegatedPermission,
): void {
  const [caller, will] = [callerAndKeyGrants(grantor), holdingsOfRole(role, grantor.now)];
  const demand = (about: Closure, target: Holdings, lead: string): void => {
    const refusal = refusalBy(() =>
      requireCover(caller, target, `another role had this name, and ${lead}`, ALL_IS_GAINED),
    );
    if (refusal) throw refusal.or(assignRoleFor(about.role.id), "under a new name");
  };
  if (!allows(role.role.id)) demand(role, will, "its holders could gain");
  if (!former || allows(former.role.id)) return;
  const removed = restrictionsOnlyIn(holdingsOfRole(former, grantor.now), will);
  demand(former, blockedBy(removed, will), "its holders could stop being denied");
}

/** The cost of building a closure, which lists its members and parses their addresses. */
function stepsOfClosure(closure: Closure | undefined): number {
  const ofMembers = closure?.members.reduce((sum, { role }) => sum + 10 + role.juniors.length, 50) ?? 0;
  return closure?.addressLists.reduce((sum, list) => sum + 80 * list.length, ofMembers) ?? 0;
}

/**
 * The seniors of a changed role that have to be compared as a whole. Thousands may share the same juniors, so each
 * role is first compared once by itself. That is the stricter test: a senior only adds denies and address lists.
 */
function seniorsToCompare(
  caller: CallerGrants[],
  { number, before, after }: RoleChange,
  seniors: readonly number[],
  now: number,
): readonly number[] {
  if (seniors.length === 0) return seniors;
  const [old, next] = [before.closure(number), after.closure(number)];
  const [was, will] = [holdingsOfRole(old, now), holdingsOfRole(next, now)];
  if (restrictionsOnlyIn(was, will).length > 0 || restrictionsOnlyIn(will, was).length > 0) return seniors;

  const period = { from: now, to: Number.POSITIVE_INFINITY };
  const addressLists = next?.addressLists ?? [];
  const widens =
    !coversTimeAndAddress({ period, addressLists: old?.addressLists ?? [] }, { period, addressLists }) ||
    allowsOnlyIn(will, was).length > 0;

  const isCovered = memoize((role: RoleRules): boolean => {
    spend(200);
    const alone = holdingsOfRole({ members: [{ role, acl: aclOf(role), via: undefined }], addressLists }, now);
    return !refusalBy(() => requireCover(caller, alone, "the role holds", widens ? ALL_IS_GAINED : undefined));
  });
  const withJuniorsIn = (graph: RoleGraph): ((number: number) => boolean) => {
    const passes: (number: number) => boolean = memoize((each) => {
      const role = graph.role(each);
      spend(4 + (role?.juniors.length ?? 0));
      return !role || (isCovered(role) && role.juniors.every(passes));
    });
    return passes;
  };
  const states = [before, after].map(withJuniorsIn);
  return seniors.filter((senior) => !states.every((passes) => passes(senior)));
}

function guardWrite(grantor: Grantor, change: RoleChange, seniors: readonly number[], parameters: Parameters): void {
  const { now } = grantor;
  const caller = callerAndKeyGrants(grantor);
  const [old, next] = [change.before.closure(change.number), change.after.closure(change.number)];
  const classes = classesChanged(change);
  const assigning = delegatedPermission(grantor, "AssignRole", parameters);
  const mayAssign = old !== undefined && assigning.allows(old.role.id);

  if (old && next && classes.has("identity") && !mayAssign) guardRenamedRole(caller, old, now);
  if (next && change.namesake) guardReusedName(grantor, next, change.namesake.former, assigning);
  if (!classes.has("access")) return;

  const offboarding = delegatedPermission(grantor, "rolegate:Offboard", parameters);
  if (old && !next && offboarding.allows() && offboarding.denies(old.role.id)) {
    const problem = "the role shields its holders from your rolegate:Offboard";
    throw new GuardError(problem, { remedies: ["for a caller without that deny"] });
  }
  if (old && !next && offboarding.allows(old.role.id)) {
    // Whoever may assign it could take it from each holder, denies and all.
    if (!mayAssign || seniors.length > 0) guardRoleRestrictions(caller, holdingsOfRole(old, now), NOTHING, "the role");
  } else {
    const refusal = refusalBy(() => guardClosure(caller, change, "the role", now));
    const isForOffboard = !next && refusal?.uncovered?.grant.rule.denies === false;
    if (refusal) throw isForOffboard ? refusal.or("with rolegate:Offboard for this role") : refusal;
  }
  for (const number of changesSeniors(change) ? seniorsToCompare(caller, change, seniors, now) : []) {
    for (const graph of [change.before, change.after]) spend(stepsOfClosure(graph.closure(number)));
    guardClosure(caller, { ...change, number }, "a senior of the role", now);
  }

  const selfGrant =
    old && next && !mayAssign && !hasFullAccess(userGrants(grantor)) && refusalBy(() => guardHeldRole(grantor, change));
  if (old && selfGrant) throw selfGrant.or(assignRoleFor(old.role.id));
}

/**
 * Throws unless the grantor may make this change. `seniors` are all roles above it, if it is deleted or
 * `changesSeniors`. A delegation may be scoped by `parameters` too.
 */
export function guardRole(
  grantor: Grantor,
  change: RoleChange,
  seniors: readonly number[],
  parameters: Parameters = [],
): void {
  runGuard(grantor, (each) => guardWrite(each, change, seniors, parameters));
}
