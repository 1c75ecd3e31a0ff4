import { type CompiledAcl, compileAcl } from "../engine/acl.ts";
import type { Closure, Member } from "../engine/closure.ts";
import type { Pattern } from "../engine/pattern.ts";
import { type Condition, patternsFor, type Rule } from "../engine/rule.ts";
import type { Subject } from "../engine/subject.ts";
import { actionPatterns } from "../engine/vocabulary.ts";
import { type AddressList, type Network, toAddressList } from "../model/address.ts";
import type { ApiKey } from "../model/api-key.ts";
import { EVERYTHING, SUBJECT_VARIABLE } from "../model/entries.ts";
import { lazy, memoize } from "../model/memoize.ts";
import { foldCase } from "../model/text.ts";
import type { Validity } from "../model/validity.ts";
import { oncePerWrite, spend } from "./budget.ts";
import type { Bound } from "./scopes.ts";
import { sizeOf } from "./scopes.ts";
import type { Period, Reach } from "./time-and-address.ts";
import { intersect, isEmpty } from "./time-and-address.ts";

/** One permission of one entry, as somebody has it. */
export interface Grant extends Reach {
  permission: string;
  actions: Pattern[];
  bounds: Bound[];
  /** What `bounds` were before they were put in the terms of another organization. */
  boundsAsHeld?: Bound[];
  rule: Rule;
  /** The role that has the entry; undefined for the holder's own. */
  member: Member | undefined;
  /** The number of the assigned role that leads to it. */
  assigned: number | undefined;
  /** It does not count as things stand, and would after a change of status, validity or level. */
  dormant: boolean;
}

/** All that somebody may do from now on, in a form that can be compared. Either list may be made on first use. */
export interface Holdings {
  allows: Grant[];
  /** Denies, and entries that require a parameter. */
  restrictions: Grant[];
}

const DEFAULT_POLICY = compileAcl([EVERYTHING]);
export const DEFAULT_POLICY_RULES = DEFAULT_POLICY.rules;

function fromNow({ validFrom, validTo }: Partial<Validity>, now: number): Period {
  return { from: Math.max(now, validFrom ?? now), to: validTo ?? Number.POSITIVE_INFINITY };
}

function listed(list: AddressList): Network[][] {
  return list ? [list] : [];
}

function isAnyAction(action: Pattern): boolean {
  return action.length > 1 && action.every((piece) => piece === "");
}

export function isEverything({ actions, bounds }: Grant): boolean {
  return bounds.length === 0 && actions.some(isAnyAction);
}

const isAllow = ({ denies }: Rule): boolean => !denies;
const isRestriction = ({ denies, required }: Rule): boolean => denies || required.length > 0;

const outlines = new WeakMap<Holdings, () => Holdings>();

/**
 * Enough of `holdings` to tell whether they have a restriction, and when and where they allow everything. It takes no
 * steps, so those questions have an answer however much somebody holds.
 */
export function outlineOf(holdings: Holdings): Holdings {
  return outlines.get(holdings)?.() ?? holdings;
}

/** Holdings whose lists are not made before they are needed. */
export function deferred(allows: () => Grant[], restrictions: () => Grant[], outline?: () => Holdings): Holdings {
  const [getAllows, getRestrictions] = [lazy(allows), lazy(restrictions)];
  const holdings = {
    get allows(): Grant[] {
      return getAllows();
    },
    get restrictions(): Grant[] {
      return getRestrictions();
    },
  };
  if (outline) outlines.set(holdings, lazy(outline));
  return holdings;
}

/** `holdings` with other allows, which are not worked out before they are needed. */
export function withAllows(holdings: Holdings, change: (allows: Grant[]) => Grant[]): Holdings {
  return deferred(
    () => change(holdings.allows),
    () => holdings.restrictions,
  );
}

/** `holdings`, bound by the restrictions of `other` too. */
export function withRestrictionsOf(holdings: Holdings, other: Holdings): Holdings {
  return deferred(
    () => holdings.allows,
    () => [...holdings.restrictions, ...other.restrictions],
  );
}

/** As `withAllows`, for a change that goes by nothing but when and where an allow counts, and so fits the outline too. */
export function withReach(holdings: Holdings, change: (allows: Grant[]) => Grant[]): Holdings {
  const changed = withAllows(holdings, change);
  outlines.set(
    changed,
    lazy(() => withAllows(outlineOf(holdings), change)),
  );
  return changed;
}

/** ACLs that count at the same times and places: a user's own, or those of one assigned role and its juniors. */
interface Source extends Pick<Grant, "period" | "addressLists" | "assigned" | "dormant"> {
  members: readonly (Member | { acl: CompiledAcl })[];
}

type Named = Pick<Grant, "permission" | "actions">;

function named(permission: string): Named {
  return { permission, actions: actionPatterns(permission) };
}

const permissionsOf = oncePerWrite(({ entry }: Rule): Named[] =>
  entry.permissions.map((permission) => {
    spend((permission.includes("*") ? 40 : 20) + (permission.length >> 4));
    return named(permission);
  }),
);

function toGrant(source: Source, from: Source["members"][number], rule: Rule, bounds: Bound[], what: Named): Grant {
  const { period, addressLists, assigned, dormant } = source;
  const { permission, actions } = what;
  const member = "role" in from ? from : undefined;
  return { permission, actions, bounds, rule, period, addressLists, member, assigned, dormant };
}

/** What a grant costs to make or to copy, which is mostly its memory. */
export const GRANT_STEPS = 18;

const outlineRules = new WeakMap<CompiledAcl, Record<keyof Holdings, Rule | undefined>>();

function outlineRuleOf(acl: CompiledAcl, list: keyof Holdings): Rule | undefined {
  const rules = outlineRules.get(acl) ?? {
    allows: acl.rules.find((rule) => isAllow(rule) && rule.conditions.length === 0 && rule.actions.some(isAnyAction)),
    restrictions: acl.rules.find((rule) => isRestriction(rule) && rule.actions.length > 0),
  };
  outlineRules.set(acl, rules);
  return rules[list];
}

function holdingsOf(sources: Source[], boundsOf: (rule: Rule) => Bound[]): Holdings {
  const grantsOf = (isWanted: (rule: Rule) => boolean): Grant[] => {
    const grants: Grant[] = [];
    for (const source of sources) {
      for (const member of source.members) {
        spend(1 + (member.acl.rules.length >> 1));
        for (const rule of member.acl.rules.filter(isWanted)) {
          spend(2 + GRANT_STEPS * rule.entry.permissions.length);
          const bounds = boundsOf(rule);
          for (const what of permissionsOf(rule)) grants.push(toGrant(source, member, rule, bounds, what));
        }
      }
    }
    return grants;
  };
  const firstOfEach = (list: keyof Holdings): Grant[] =>
    sources.flatMap((source) => {
      const member = source.members.find(({ acl }) => outlineRuleOf(acl, list));
      const rule = member && outlineRuleOf(member.acl, list);
      return member && rule ? [toGrant(source, member, rule, [], named("*"))] : [];
    });
  return deferred(
    () => grantsOf(isAllow),
    () => (sources.some(({ members }) => hasRestrictions(members)) ? grantsOf(isRestriction) : []),
    () => ({ allows: firstOfEach("allows"), restrictions: firstOfEach("restrictions") }),
  );
}

export function hasRestrictions(members: Source["members"]): boolean {
  return members.some(({ acl }) => outlineRuleOf(acl, "restrictions"));
}

function spendOnCondition({ patterns, templates }: Condition): void {
  spend(12 + (templates.length > 0 ? patterns.length + 8 * sizeOf(templates) : 0));
}

export function holdingsOfSubject(subject: Subject, now: number): Holdings {
  const { user, addresses, own } = subject;
  const life = fromNow(user, now);
  const asleep = user.status !== "active" || isEmpty(life);
  const sourceOf = (members: Source["members"], period: Period, closure?: Closure): Source => ({
    members,
    period,
    addressLists: [...listed(addresses), ...(closure?.addressLists ?? [])],
    assigned: closure?.role.number,
    dormant: asleep || user.level < (closure?.role.requiredLevel ?? 0),
  });
  const sources = [
    sourceOf([{ acl: own }, ...(user.defaultPolicy === "allow" ? [{ acl: DEFAULT_POLICY }] : [])], fromNow({}, now)),
    ...subject.held.map(({ validity, closure }) => sourceOf(closure.members, fromNow(validity, now), closure)),
  ].filter(({ period }) => !isEmpty(period));

  const boundsOf = memoize(({ conditions }: Rule): Bound[] =>
    conditions.map((condition) => {
      spendOnCondition(condition);
      const { parameter, ignoreCase } = condition;
      return { parameter, ignoreCase, patterns: patternsFor(condition, user) };
    }),
  );
  // The user's own validity ends their allows, and no restriction.
  const living = sources.map((each) => (isEmpty(life) ? each : { ...each, period: intersect(each.period, life) }));
  const [allowing, restricting] = [holdingsOf(living, boundsOf), holdingsOf(sources, boundsOf)];
  return deferred(
    () => allowing.allows,
    () => restricting.restrictions,
    () => ({ allows: outlineOf(allowing).allows, restrictions: outlineOf(restricting).restrictions }),
  );
}

/** Anybody may come to hold a role, so a variable stands for any text in an allow, and for none in a deny. */
function boundForAnyHolder({ parameter, ignoreCase, patterns, templates }: Condition, denies: boolean): Bound {
  const widened = templates.map((template) =>
    template
      .flatMap((piece) => piece.replace(SUBJECT_VARIABLE, "*").split("*"))
      .map((piece) => (ignoreCase ? foldCase(piece) : piece)),
  );
  return { parameter, ignoreCase, patterns: denies || widened.length === 0 ? patterns : [...patterns, ...widened] };
}

const boundsForAnyHolder = oncePerWrite(({ conditions, denies }: Rule): Bound[] =>
  conditions.map((condition) => {
    spendOnCondition(condition);
    return boundForAnyHolder(condition, denies);
  }),
);

export function holdingsOfRole(closure: Pick<Closure, "members" | "addressLists"> | undefined, now: number): Holdings {
  if (!closure) return { allows: [], restrictions: [] };
  const { members, addressLists } = closure;
  const source = { members, addressLists, period: fromNow({}, now), assigned: undefined, dormant: false };
  return holdingsOf([source], boundsForAnyHolder);
}

/** `holdings` as far as they can be used through `key`, given its expiry and its addresses. */
export function throughKey(holdings: Holdings, key: Pick<ApiKey, "expiresAt" | "allowedIps">, now: number): Holdings {
  const period = fromNow({ validTo: key.expiresAt }, now);
  const ofKey = listed(toAddressList(key.allowedIps));
  // Grants go on sharing their periods and lists, which are then compared once.
  const periodOf = memoize((held: Period) => intersect(held, period));
  const listsOf = memoize((held: Reach["addressLists"]) => [...held, ...ofKey]);
  return withReach(holdings, (allows) => {
    spend(GRANT_STEPS * allows.length);
    return allows.map((grant) => ({
      ...grant,
      period: periodOf(grant.period),
      addressLists: listsOf(grant.addressLists),
    }));
  });
}
