import { ANYTHING } from "../engine/pattern.ts";
import { NONE } from "../engine/rule.ts";
import { getOrAdd, lazy, memoize } from "../model/memoize.ts";
import { foldCase } from "../model/text.ts";
import { oncePerWrite, spend, withinBudget } from "./budget.ts";
import { findGap, isUnrestricted } from "./cover.ts";
import { isBoundless, type Side } from "./grantor.ts";
import { type Bound, CLAIM_STEPS, type Claim, deferred, type Holdings, spans } from "./holdings.ts";
import { asHeldIn, oncePerEntry, viewsOf } from "./organizations.ts";
import { reaches } from "./reach.ts";
import { refusalFor } from "./refusal.ts";
import { textOfScope } from "./scopes.ts";

export const NOTHING: Holdings = { allows: [], restrictions: [] };

export const ALL_IS_GAINED = (): boolean => true;

const NOTHING_IS_GAINED = (): boolean => false;

const asHolder = oncePerWrite((side: Side) => asHeldIn(side.organizations.own, side));

/** Throws unless every side covers `target`. `lead` starts the sentence that names what is not covered. */
export function requireCover(
  sides: Side[],
  target: Holdings,
  lead: string,
  isGain: (claim: Claim) => boolean = NOTHING_IS_GAINED,
): void {
  const coversAll = isGain === NOTHING_IS_GAINED ? isUnrestricted : isBoundless;
  withinBudget(() => {
    for (const side of sides) {
      if (coversAll(side) || target.allows.length === 0) continue;
      for (const view of viewsOf(target, side.organizations)) {
        const gap = findGap(asHolder(side), view, isGain);
        if (gap) throw refusalFor(gap, lead, side.isKey);
      }
    }
  });
}

/** Equal for entries that mean the same apart from their permissions, wherever they come from. */
function meaningOf({ rule, bounds, boundsAsHeld }: Claim): string {
  const written = rule.conditions.flatMap((each) => [each, { ...each, patterns: [...each.templates] }]);
  spend(20 + rule.required.length);
  return JSON.stringify([rule.denies, rule.required]) + textOfScope(written) + textOfScope(boundsAsHeld ?? bounds);
}

/** Gives the test of whether one of `claims` means the same as a given claim, and passes `test`. */
function twinsAmong(claims: Claim[]): (claim: Claim, test: (twin: Claim) => boolean) => boolean {
  const byMeaning = memoize((_: string) => new Map<string, Claim[]>());
  const byPermission = oncePerEntry((claim) => byMeaning(meaningOf(claim)));
  for (const claim of claims) {
    spend(24);
    const twins = getOrAdd(byPermission(claim), foldCase(claim.permission), () => []);
    const last = twins.at(-1);
    // Twins from one ACL or role count at the same times and places, so one speaks for all.
    if (last?.period !== claim.period || last.addressLists !== claim.addressLists) twins.push(claim);
  }
  return (claim, test) => {
    const twins = byPermission(claim).get(foldCase(claim.permission)) ?? [];
    spend(4 + (twins.length >> 3));
    return twins.some(test);
  };
}

/** The restrictions of `one` that `other` does not have for all of their time. */
export function restrictionsOnlyOf(one: Holdings, other: Holdings): Claim[] {
  if (one.restrictions.length === 0) return [];
  const hasTwin = twinsAmong(other.restrictions);
  return one.restrictions.filter((claim) => !hasTwin(claim, ({ period }) => spans(period, claim.period)));
}

/** The allows of `one` that `other` does not have at all. */
export function allowsOnlyOf(one: Holdings, other: Holdings): Claim[] {
  const hasTwin = twinsAmong(other.allows);
  return one.allows.filter((claim) => !hasTwin(claim, () => true));
}

/**
 * All that restrictions stand in the way of, as allows, less what the `remaining` ones still stop. A deny stops a
 * request if any one value matches, so the request's other values may be anything.
 */
export function stoppedBy(restrictions: Claim[], remaining: Holdings): Holdings {
  spend(CLAIM_STEPS * restrictions.length);
  const boundsOf = oncePerEntry(({ rule, bounds }): Bound[] =>
    rule.required.length > 0 ? [] : bounds.map((bound) => ({ ...bound, patterns: [ANYTHING] })),
  );
  const allows = restrictions.map((claim) => ({ ...claim, bounds: boundsOf(claim), addressLists: NONE }));
  return deferred(
    () => allows,
    () => remaining.restrictions,
  );
}

/** Picks the allows that let the target do something which it could not do before. */
function gainsOver(before: Holdings, after: Holdings): (claim: Claim) => boolean {
  const hadTwin = lazy(() => twinsAmong(restrictionsOnlyOf(before, after).length > 0 ? [] : before.allows));
  return (claim) => !claim.dormant && !hadTwin()(claim, (old) => !old.dormant && reaches(old, claim));
}

interface Change {
  /** Such as "the user". */
  target: string;
  before: Holdings;
  after: Holdings;
  /** Nothing counts as had before: the write opens the target's access to somebody new. */
  allIsNew?: boolean;
}

/**
 * The caller must hold what the target holds, before and after. What the target gains, the caller must also hold
 * for as long and from as many addresses; so a caller who is tied to an office can still switch an account off.
 */
export function guardChange(sides: Side[], { target, before, after, allIsNew }: Change): void {
  requireCover(sides, before, `${target} holds`);
  requireCover(sides, after, `${target} would hold`, allIsNew ? ALL_IS_GAINED : gainsOver(before, after));
}
