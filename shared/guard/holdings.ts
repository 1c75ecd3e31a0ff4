import { compileAcl } from "../engine/acl.ts";
import type { Closure, Member } from "../engine/closure.ts";
import type { Pattern } from "../engine/pattern.ts";
import { type Condition, patternsFor, type Rule } from "../engine/rule.ts";
import type { Subject } from "../engine/subject.ts";
import { actionPatterns } from "../engine/vocabulary.ts";
import { type AddressList, type Network, toAddressList } from "../model/address.ts";
import type { ApiKey } from "../model/api-key.ts";
import { EVERYTHING, SUBJECT_VARIABLE } from "../model/entries.ts";
import type { Validity } from "../model/validity.ts";
import { foldCase } from "../text.ts";

/** Start inclusive, end exclusive. */
export interface Period {
  from: number;
  to: number;
}

/** A scope key whose variables are settled. */
export type Bound = Omit<Condition, "templates">;

/** When and where something holds. */
export interface Reach {
  period: Period;
  /** An address must pass every one of these. */
  addressLists: readonly Network[][];
}

/** One permission of one entry, as somebody has it. */
export interface Claim extends Reach {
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

/** All that somebody may do from now on, in a form that can be compared. */
export interface Holdings {
  allows: Claim[];
  /** Denies, and entries that require a parameter. */
  restrictions: Claim[];
}

export const DEFAULT_POLICY_RULES = compileAcl([EVERYTHING]).rules;

export function intersect(one: Period, other: Period): Period {
  return { from: Math.max(one.from, other.from), to: Math.min(one.to, other.to) };
}

export function isEmpty({ from, to }: Period): boolean {
  return from >= to;
}

export function spans(outer: Period, inner: Period): boolean {
  return isEmpty(inner) || (outer.from <= inner.from && inner.to <= outer.to);
}

function fromNow({ validFrom, validTo }: Partial<Validity>, now: number): Period {
  return { from: Math.max(now, validFrom ?? now), to: validTo ?? Number.POSITIVE_INFINITY };
}

function listed(list: AddressList): Network[][] {
  return list ? [list] : [];
}

function toClaims(
  rule: Rule,
  bounds: Bound[],
  place: Omit<Claim, "permission" | "actions" | "bounds" | "rule">,
): Claim[] {
  return rule.entry.permissions.map((permission) => ({
    permission,
    actions: actionPatterns(permission),
    bounds,
    rule,
    ...place,
  }));
}

function sortOut(claims: Claim[]): Holdings {
  return {
    allows: claims.filter(({ rule }) => !rule.denies),
    restrictions: claims.filter(({ rule }) => rule.denies || rule.required.length > 0),
  };
}

export function holdingsOfSubject(subject: Subject, now: number): Holdings {
  const { user, addresses, own } = subject;
  const life = fromNow(user, now);
  const asleep = user.status !== "active" || isEmpty(life);
  const claimsOf = (rules: Rule[], period: Period, closure?: Closure, member?: Member): Claim[] =>
    rules.flatMap((rule) =>
      toClaims(
        rule,
        rule.conditions.map((condition) => ({
          parameter: condition.parameter,
          ignoreCase: condition.ignoreCase,
          patterns: patternsFor(condition, user),
        })),
        {
          period,
          addressLists: [...listed(addresses), ...(closure?.addressLists ?? [])],
          member,
          assigned: closure?.role.number,
          dormant: asleep || user.level < (closure?.role.requiredLevel ?? 0),
        },
      ),
    );

  const always = fromNow({}, now);
  const { allows, restrictions } = sortOut([
    ...claimsOf(own.rules, always),
    ...claimsOf(user.defaultPolicy === "allow" ? DEFAULT_POLICY_RULES : [], always),
    ...subject.held.flatMap(({ validity, closure }) => {
      const period = fromNow(validity, now);
      return isEmpty(period) ? [] : closure.members.flatMap((each) => claimsOf(each.acl.rules, period, closure, each));
    }),
  ]);
  return { allows: isEmpty(life) ? allows : narrow(allows, { period: life, addressLists: [] }), restrictions };
}

/** Anybody may come to hold a role, so a variable stands for any text in an allow, and for none in a deny. */
function boundForAnyHolder({ parameter, ignoreCase, patterns, templates }: Condition, denies: boolean): Bound {
  const widened = templates.map((template) =>
    template
      .flatMap((piece) => piece.replace(SUBJECT_VARIABLE, "*").split("*"))
      .map((piece) => (ignoreCase ? foldCase(piece) : piece)),
  );
  return { parameter, ignoreCase, patterns: denies ? patterns : [...patterns, ...widened] };
}

export function holdingsOfRole(closure: Closure | undefined, now: number): Holdings {
  if (!closure) return { allows: [], restrictions: [] };
  const place = { period: fromNow({}, now), addressLists: closure.addressLists, assigned: undefined, dormant: false };
  return sortOut(
    closure.members.flatMap((member) =>
      member.acl.rules.flatMap((rule) =>
        toClaims(
          rule,
          rule.conditions.map((condition) => boundForAnyHolder(condition, rule.denies)),
          { ...place, member },
        ),
      ),
    ),
  );
}

function narrow(allows: Claim[], { period, addressLists }: Reach): Claim[] {
  return allows.map((claim) => ({
    ...claim,
    period: intersect(claim.period, period),
    addressLists: [...claim.addressLists, ...addressLists],
  }));
}

/** `holdings` as far as they can be used through `key`, given its expiry and its addresses. */
export function throughKey(holdings: Holdings, key: Pick<ApiKey, "expiresAt" | "allowedIps">, now: number): Holdings {
  const reach = {
    period: fromNow({ validTo: key.expiresAt }, now),
    addressLists: listed(toAddressList(key.allowedIps)),
  };
  return { ...holdings, allows: narrow(holdings.allows, reach) };
}

const texts = new WeakMap<Bound[], string>();

/** Equal for claims that mean the same, wherever they come from. */
export function meaningOf({ permission, rule, bounds: narrowed, boundsAsHeld: bounds = narrowed }: Claim): string {
  const text = texts.get(bounds) ?? JSON.stringify([rule.denies, rule.required, rule.conditions, bounds]);
  texts.set(bounds, text);
  return `${foldCase(permission)}\n${text}`;
}
