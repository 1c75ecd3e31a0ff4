import { canonicalAction } from "../engine/aliases.ts";
import { decide, withheldCause } from "../engine/decide.ts";
import { type AccessRequest, type Parameters, toRequest } from "../engine/request.ts";
import { scopeMatches } from "../engine/rule.ts";
import type { Match } from "../engine/rule-list.ts";
import { rulesFor, type Subject, toKeySubject } from "../engine/subject.ts";
import type { Entry } from "../model/entry.ts";
import { lazy, memoize } from "../model/memoize.ts";
import type { Delegation } from "../model/permission.ts";
import { foldCase } from "../model/text.ts";
import { spend, withinBudget } from "./budget.ts";
import { hasFullAccess } from "./cover.ts";
import { callerAndKeyGrants, type Grantor } from "./grantor.ts";
import { sizeOf } from "./scopes.ts";

/** A permission that stands in for coverage, such as AssignRole: what it lets the caller do to one target. */
export interface DelegatedPermission {
  /** An entry of the caller's spells the permission out, in whatever scope. */
  isNamed: boolean;
  allows(roleId?: string): boolean;
  allowsSomeRole(): boolean;
  denies(roleId: string): boolean;
  /** The cost of one call of `allows`. Code that asks about an unlimited number of roles must `spend` it. */
  steps(): number;
}

function allowsByName(subject: Subject, action: string, time: number): Match[] {
  const namesIt = memoize(({ permissions }: Entry) => permissions.some((each) => canonicalAction(each) === action));
  return rulesFor(subject, action, time).filter(({ denies, entry }) => !denies && namesIt(entry));
}

/** The steps of one decision: finding the action's rules, and going through their scopes. */
function stepsToDecide(subject: Subject, action: string, time: number): number {
  const acls = [subject.own, ...subject.held.flatMap(({ closure }) => closure.members.map(({ acl }) => acl))];
  const toFind = acls.reduce((sum, { index }) => sum + 1 + index.wildcardCount, 40);
  const ofScope = memoize((conditions: Match["conditions"]) =>
    conditions.reduce((sum, { patterns, templates }) => sum + (sizeOf(patterns) >> 2) + 8 * sizeOf(templates), 0),
  );
  return rulesFor(subject, action, time).reduce((sum, { conditions }) => sum + ofScope(conditions) + 2, toFind);
}

/**
 * The permission must be spelled out: if `*` or a default policy gave it, anybody with "everything but X" could assign
 * a role that has X. Either the user or their key may have full access instead, but not both.
 */
export function delegatedPermission(grantor: Grantor, permission: Delegation, target: Parameters): DelegatedPermission {
  const { subject, key, address, now, organizations } = grantor;
  const action = canonicalAction(permission);
  const subjects = [subject, ...(key?.acl ? [toKeySubject(subject.user, key.acl)] : [])];
  const named = subjects.map((each) => allowsByName(each, action, now));
  const isNamed = named.some((matches) => matches.length > 0);
  const unrestricted = isNamed ? callerAndKeyGrants(grantor).map(hasFullAccess) : [];

  // HEXONET's ROLEID is a username, and must not pass for the id of a role.
  const parameters = [...target].filter(([name]) => foldCase(name) !== "roleid");
  const requestFor = (roleId?: string): AccessRequest =>
    toRequest({ action, parameters: [...parameters, ["roleId", roleId]], address, time: now }, organizations.own);

  const allows = (roleId?: string): boolean => {
    if (!isNamed) return false;
    const request = requestFor(roleId);
    const byName = subjects.map(
      (each, at) =>
        named[at]?.some((match) => scopeMatches(match, request, each.user) && !withheldCause(match, each, request)) &&
        decide(each, request).allowed,
    );
    return byName.includes(true) && byName.every((isAllowed, at) => isAllowed || unrestricted[at]);
  };

  const steps = lazy(() => (isNamed ? subjects.reduce((sum, each) => sum + stepsToDecide(each, action, now), 0) : 1));

  const fitsTarget = (match: Match): boolean => {
    const conditions = match.conditions.filter(({ parameter }) => parameter !== "roleid");
    return scopeMatches({ conditions, denies: false }, { ...requestFor(), isElsewhere: false }, subject.user);
  };
  const allowsSomeRole = (): boolean => {
    const matches = [...new Map(named.flat().map((match) => [match.entry, match])).values()];
    if (!matches.some(fitsTarget)) return false;
    // A pattern matches its own text, so it serves as a sample id. Entries that fit the target are tried first.
    const roleIds = [...matches.filter(fitsTarget), ...matches]
      .flatMap(({ entry }) => Object.entries(entry.scope))
      .flatMap(([name, values]) => (foldCase(name) === "roleid" ? values : []));
    return ["*", ...new Set(roleIds)].some((roleId) => {
      spend(steps());
      return allows(roleId);
    });
  };
  return {
    isNamed,
    allows,
    steps,
    allowsSomeRole: () => withinBudget(allowsSomeRole),
    denies: (roleId) => subjects.some((each) => decide(each, requestFor(roleId)).reason === "denied-by-entry"),
  };
}

/** Whether the caller may suspend or delete this user and end their keys. A deny on a role of theirs protects them. */
export function mayOffboard(grantor: Grantor, user: Parameters, roleIds: readonly string[]): boolean {
  const { allows, denies } = delegatedPermission(grantor, "rolegate:Offboard", user);
  return allows() && !roleIds.some(denies);
}
