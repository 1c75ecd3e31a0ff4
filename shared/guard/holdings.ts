import { type CompiledAcl, compileAcl } from "../engine/acl.ts";
import { actionPatterns } from "../engine/aliases.ts";
import type { Closure, ClosureMember } from "../engine/closure.ts";
import type { Pattern } from "../engine/pattern.ts";
import { type Condition, isRestriction, patternsFor, type Rule } from "../engine/rule.ts";
import type { Subject } from "../engine/subject.ts";
import { type Address, type AddressList, admits, toAddressList } from "../model/address.ts";
import type { ApiKey } from "../model/api-key.ts";
import { EVERYTHING, SUBJECT_VARIABLE } from "../model/entries.ts";
import { lazy, memoize } from "../model/memoize.ts";
import { foldCase } from "../model/text.ts";
import type { Validity } from "../model/validity.ts";
import { oncePerWrite, spend } from "./budget.ts";
import { type ResolvedCondition, type Scope, sizeOf } from "./scopes.ts";
import { type AddressLists, intersect, isEmpty, type Period, type TimeAndAddress } from "./time-and-address.ts";

/** One permission of one entry, as a user, a role or a key holds it. The entry may allow or deny. */
export interface Grant extends TimeAndAddress {
  permission: string;
  actions: Pattern[];
  scope: Scope;
  /** What `scope` was before `organizations.ts` rewrote it. */
  originalScope?: Scope;
  rule: Rule;
  /** The role that has the entry; undefined for the holder's own. */
  member: ClosureMember | undefined;
  /** The number of the assigned role that leads to it. */
  assigned: number | undefined;
  /** It does not count now, but would if the user's status, validity or level changed. */
  dormant: boolean;
}

/** All the grants of a user, a role or a key, from now on. The lists can be long, so they are built on first use. */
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

function listed(list: AddressList): AddressLists {
  return list ? [list] : [];
}

function isAnyAction(action: Pattern): boolean {
  return action.length > 1 && action.every((piece) => piece === "");
}

export function isEverything({ actions, scope }: Grant): boolean {
  return scope.length === 0 && actions.some(isAnyAction);
}

const isAllow = ({ denies }: Rule): boolean => !denies;

const summaries = new WeakMap<Holdings, () => Holdings>();

/**
 * A few grants that stand for all of `holdings`: the allows of everything, and a restriction if there is any.
 * It costs no steps, so full access is recognized however much somebody holds.
 */
function summaryOf(holdings: Holdings): Holdings {
  return summaries.get(holdings)?.() ?? holdings;
}

/** Whether `holdings` have no restriction, and an allow of everything that passes `test`. */
export function hasFullAccessWhere(holdings: Holdings, test: (allow: Grant) => boolean): boolean {
  const { allows, restrictions } = summaryOf(holdings);
  return restrictions.length === 0 && allows.some((grant) => isEverything(grant) && test(grant));
}

export function lazyHoldings(allows: () => Grant[], restrictions: () => Grant[], summary?: () => Holdings): Holdings {
  const [getAllows, getRestrictions] = [lazy(allows), lazy(restrictions)];
  const holdings = {
    get allows(): Grant[] {
      return getAllows();
    },
    get restrictions(): Grant[] {
      return getRestrictions();
    },
  };
  if (summary) summaries.set(holdings, lazy(summary));
  return holdings;
}

/** `holdings` with other allows. `change` runs on first use. */
export function withAllows(holdings: Holdings, change: (allows: Grant[]) => Grant[]): Holdings {
  return lazyHoldings(
    () => change(holdings.allows),
    () => holdings.restrictions,
  );
}

/** `holdings`, with the restrictions of `other` added. */
export function withRestrictionsOf(holdings: Holdings, other: Holdings): Holdings {
  return lazyHoldings(
    () => holdings.allows,
    () => [...holdings.restrictions, ...other.restrictions],
  );
}

/** Like `withAllows`, but keeps the summary. So `change` may look only at when and from where an allow counts. */
export function withAllowsKeepingSummary(holdings: Holdings, change: (allows: Grant[]) => Grant[]): Holdings {
  const changed = withAllows(holdings, change);
  summaries.set(
    changed,
    lazy(() => withAllows(summaryOf(holdings), change)),
  );
  return changed;
}

/** Keeps the allows that count at `time`, from `address`. All restrictions stay, also those that start later. */
export function usableAt(holdings: Holdings, time: number, address: Address | undefined): Holdings {
  const isAdmitted = memoize((lists: AddressLists) => lists.every((list) => admits(list, address)));
  return withAllowsKeepingSummary(holdings, (allows) =>
    allows.filter(({ dormant, period, addressLists }) => !dormant && period.from <= time && isAdmitted(addressLists)),
  );
}

/** ACLs that count at the same times and addresses: a user's own, or those of one assigned role and its juniors. */
interface Source extends Pick<Grant, "period" | "addressLists" | "assigned" | "dormant"> {
  members: readonly (ClosureMember | { acl: CompiledAcl })[];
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

function toGrant(source: Source, from: Source["members"][number], rule: Rule, scope: Scope, what: Named): Grant {
  const { period, addressLists, assigned, dormant } = source;
  const { permission, actions } = what;
  const member = "role" in from ? from : undefined;
  return { permission, actions, scope, rule, period, addressLists, member, assigned, dormant };
}

/** What a grant costs to make or to copy, which is mostly its memory. */
export const GRANT_STEPS = 18;

const summaryRules = new WeakMap<CompiledAcl, Record<keyof Holdings, Rule | undefined>>();

function summaryRuleOf(acl: CompiledAcl, list: keyof Holdings): Rule | undefined {
  const rules = summaryRules.get(acl) ?? {
    allows: acl.rules.find((rule) => isAllow(rule) && rule.conditions.length === 0 && rule.actions.some(isAnyAction)),
    restrictions: acl.rules.find((rule) => isRestriction(rule) && rule.actions.length > 0),
  };
  summaryRules.set(acl, rules);
  return rules[list];
}

function holdingsOf(sources: Source[], scopeOf: (rule: Rule) => Scope): Holdings {
  const grantsOf = (isWanted: (rule: Rule) => boolean): Grant[] => {
    const grants: Grant[] = [];
    for (const source of sources) {
      for (const member of source.members) {
        spend(1 + (member.acl.rules.length >> 1));
        for (const rule of member.acl.rules.filter(isWanted)) {
          spend(2 + GRANT_STEPS * rule.entry.permissions.length);
          const scope = scopeOf(rule);
          for (const what of permissionsOf(rule)) grants.push(toGrant(source, member, rule, scope, what));
        }
      }
    }
    return grants;
  };
  const firstOfEach = (list: keyof Holdings): Grant[] =>
    sources.flatMap((source) => {
      const member = source.members.find(({ acl }) => summaryRuleOf(acl, list));
      const rule = member && summaryRuleOf(member.acl, list);
      return member && rule ? [toGrant(source, member, rule, [], named("*"))] : [];
    });
  return lazyHoldings(
    () => grantsOf(isAllow),
    () => (sources.some(({ members }) => hasRestrictions(members)) ? grantsOf(isRestriction) : []),
    () => ({ allows: firstOfEach("allows"), restrictions: firstOfEach("restrictions") }),
  );
}

export function hasRestrictions(members: Source["members"]): boolean {
  return members.some(({ acl }) => summaryRuleOf(acl, "restrictions"));
}

function spendOnCondition({ patterns, templates }: Condition): void {
  spend(12 + (templates.length > 0 ? patterns.length + 8 * sizeOf(templates) : 0));
}

export function holdingsOfSubject(subject: Subject, now: number): Holdings {
  const { user, addresses, own } = subject;
  const ofUser = fromNow(user, now);
  const isDormant = user.status !== "active" || isEmpty(ofUser);
  const sourceOf = (members: Source["members"], period: Period, closure?: Closure): Source => ({
    members,
    period,
    addressLists: [...listed(addresses), ...(closure?.addressLists ?? [])],
    assigned: closure?.role.number,
    dormant: isDormant || user.level < (closure?.role.requiredLevel ?? 0),
  });
  const sources = [
    sourceOf([{ acl: own }, ...(user.defaultPolicy === "allow" ? [{ acl: DEFAULT_POLICY }] : [])], fromNow({}, now)),
    ...subject.held.map(({ validity, closure }) => sourceOf(closure.members, fromNow(validity, now), closure)),
  ].filter(({ period }) => !isEmpty(period));

  const scopeOf = memoize(
    ({ conditions }: Rule): Scope =>
      conditions.map((condition) => {
        spendOnCondition(condition);
        const { parameter, ignoreCase } = condition;
        return { parameter, ignoreCase, patterns: patternsFor(condition, user) };
      }),
  );
  // The user's own validity limits their allows, but not their restrictions.
  const whileValid = sources.map((each) =>
    isEmpty(ofUser) ? each : { ...each, period: intersect(each.period, ofUser) },
  );
  const [allowing, restricting] = [holdingsOf(whileValid, scopeOf), holdingsOf(sources, scopeOf)];
  return lazyHoldings(
    () => allowing.allows,
    () => restricting.restrictions,
    () => ({ allows: summaryOf(allowing).allows, restrictions: summaryOf(restricting).restrictions }),
  );
}

/** Anybody may hold a role, so assume the worst: a variable matches any text in an allow, and none in a deny. */
function conditionForAnyHolder(
  { parameter, ignoreCase, patterns, templates }: Condition,
  denies: boolean,
): ResolvedCondition {
  const widened = templates.map((template) =>
    template
      .flatMap((piece) => piece.replace(SUBJECT_VARIABLE, "*").split("*"))
      .map((piece) => (ignoreCase ? foldCase(piece) : piece)),
  );
  return { parameter, ignoreCase, patterns: denies || widened.length === 0 ? patterns : [...patterns, ...widened] };
}

const scopeForAnyHolder = oncePerWrite(
  ({ conditions, denies }: Rule): Scope =>
    conditions.map((condition) => {
      spendOnCondition(condition);
      return conditionForAnyHolder(condition, denies);
    }),
);

export function holdingsOfRole(closure: Pick<Closure, "members" | "addressLists"> | undefined, now: number): Holdings {
  if (!closure) return { allows: [], restrictions: [] };
  const { members, addressLists } = closure;
  const source = { members, addressLists, period: fromNow({}, now), assigned: undefined, dormant: false };
  return holdingsOf([source], scopeForAnyHolder);
}

/** `holdings` as far as they can be used through `key`, given its expiry and its addresses. */
export function throughKey(holdings: Holdings, key: Pick<ApiKey, "expiresAt" | "allowedIps">, now: number): Holdings {
  const period = fromNow({ validTo: key.expiresAt }, now);
  const ofKey = listed(toAddressList(key.allowedIps));
  // Grants that shared a period or a list still do, so that each is compared only once.
  const periodOf = memoize((held: Period) => intersect(held, period));
  const listsOf = memoize((held: AddressLists) => [...held, ...ofKey]);
  return withAllowsKeepingSummary(holdings, (allows) => {
    spend(GRANT_STEPS * allows.length);
    return allows.map((grant) => ({
      ...grant,
      period: periodOf(grant.period),
      addressLists: listsOf(grant.addressLists),
    }));
  });
}
