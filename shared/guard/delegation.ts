import { decide, gateOf } from "../engine/decide.ts";
import { type AccessRequest, type Parameters, toRequest } from "../engine/request.ts";
import { scopeMatches } from "../engine/rule.ts";
import type { Match } from "../engine/rule-list.ts";
import { rulesFor, type Subject, toKeySubject } from "../engine/subject.ts";
import { canonicalAction } from "../engine/vocabulary.ts";
import type { Entry } from "../model/entry.ts";
import { lazy, memoize } from "../model/memoize.ts";
import type { Delegation } from "../model/permission.ts";
import { foldCase } from "../model/text.ts";
import { spend, withinBudget } from "./budget.ts";
import { hasFullAccess } from "./cover.ts";
import { callerAndKeyGrants, type Grantor } from "./grantor.ts";
import { sizeOf } from "./scopes.ts";

/** What one of the permissions that lift the guard lets the caller do with one target. */
export interface Mandate {
  /** An entry of the caller's spells the permission out, in whatever scope. */
  isNamed: boolean;
  allows(roleId?: string): boolean;
  allowsSomeRole(): boolean;
  denies(roleId: string): boolean;
  /** What one `allows` costs. It is for those to charge who ask about any number of roles. */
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
 * a role that has X. Of a user and their key, one may hold everything instead.
 */
export function mandateOf(grantor: Grantor, permission: Delegation, target: Parameters): Mandate {
  const { subject, key, address, now, organizations } = grantor;
  const action = canonicalAction(permission);
  const sides = [subject, ...(key?.acl ? [toKeySubject(subject.user, key.acl)] : [])];
  const named = sides.map((side) => allowsByName(side, action, now));
  const isNamed = named.some((matches) => matches.length > 0);
  const unrestricted = isNamed ? callerAndKeyGrants(grantor).map(hasFullAccess) : [];

  // HEXONET's ROLEID is a username, and must not pass for the id of a role.
  const parameters = [...target].filter(([name]) => foldCase(name) !== "roleid");
  const requestFor = (roleId?: string): AccessRequest =>
    toRequest({ action, parameters: [...parameters, ["roleId", roleId]], address, time: now }, organizations.own);

  const allows = (roleId?: string): boolean => {
    if (!isNamed) return false;
    const request = requestFor(roleId);
    const byName = sides.map(
      (side, at) =>
        named[at]?.some((match) => scopeMatches(match, request, side.user) && !gateOf(match, side, request)) &&
        decide(side, request).allowed,
    );
    return byName.includes(true) && byName.every((isAllowed, at) => isAllowed || unrestricted[at]);
  };

  const steps = lazy(() => (isNamed ? sides.reduce((sum, side) => sum + stepsToDecide(side, action, now), 0) : 1));

  const fitsTarget = (match: Match): boolean => {
    const conditions = match.conditions.filter(({ parameter }) => parameter !== "roleid");
    return scopeMatches({ conditions, denies: false }, { ...requestFor(), isElsewhere: false }, subject.user);
  };
  const allowsSomeRole = (): boolean => {
    const matches = [...new Map(named.flat().map((match) => [match.entry, match])).values()];
    if (!matches.some(fitsTarget)) return false;
    // Taken as text, a pattern is one of the ids that it matches. Those of entries that fit are the likeliest.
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
    denies: (roleId) => sides.some((side) => decide(side, requestFor(roleId)).reason === "denied-by-entry"),
  };
}

/** Whether the caller may suspend or delete this user, and end their keys. A deny on one of their roles shields them. */
export function mayOffboard(grantor: Grantor, user: Parameters, roleIds: readonly string[]): boolean {
  const { allows, denies } = mandateOf(grantor, "rolegate:Offboard", user);
  return allows() && !roleIds.some(denies);
}
