import { ANYTHING } from "../engine/pattern.ts";
import { NONE } from "../engine/rule.ts";
import { getOrAdd, lazy, memoize } from "../model/memoize.ts";
import { foldCase } from "../model/text.ts";
import { oncePerWrite, spend, withinBudget } from "./budget.ts";
import { findGap, hasFullAccess } from "./cover.ts";
import { hasPermanentFullAccess, type Side } from "./grantor.ts";
import { deferred, GRANT_STEPS, type Grant, type Holdings } from "./holdings.ts";
import { asHeldIn, oncePerEntry, viewsOf } from "./organizations.ts";
import { refusalFor } from "./refusal.ts";
import { type Bound, textOfScope } from "./scopes.ts";
import { reaches, spans } from "./time-and-address.ts";

export const NOTHING: Holdings = { allows: [], restrictions: [] };

export const ALL_IS_GAINED = (): boolean => true;

const NOTHING_IS_GAINED = (): boolean => false;

const asHolder = oncePerWrite((side: Side) => asHeldIn(side.organizations.own, side));

/** Throws unless every side covers `target`. `lead` starts the sentence that names what is not covered. */
export function requireCover(
  sides: Side[],
  target: Holdings,
  lead: string,
  isGain: (grant: Grant) => boolean = NOTHING_IS_GAINED,
): void {
  const coversAll = isGain === NOTHING_IS_GAINED ? hasFullAccess : hasPermanentFullAccess;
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
function meaningOf({ rule, bounds, boundsAsHeld }: Grant): string {
  const written = rule.conditions.flatMap((each) => [each, { ...each, patterns: [...each.templates] }]);
  spend(20 + rule.required.length);
  return JSON.stringify([rule.denies, rule.required]) + textOfScope(written) + textOfScope(boundsAsHeld ?? bounds);
}

/** Gives the test of whether one of `grants` means the same as a given grant, and passes `test`. */
function equivalentsIn(grants: Grant[]): (grant: Grant, test: (equivalent: Grant) => boolean) => boolean {
  const byMeaning = memoize((_: string) => new Map<string, Grant[]>());
  const byPermission = oncePerEntry((grant) => byMeaning(meaningOf(grant)));
  for (const grant of grants) {
    spend(24);
    const equivalents = getOrAdd(byPermission(grant), foldCase(grant.permission), () => []);
    const last = equivalents.at(-1);
    // Twins from one ACL or role count at the same times and places, so one speaks for all.
    if (last?.period !== grant.period || last.addressLists !== grant.addressLists) equivalents.push(grant);
  }
  return (grant, test) => {
    const equivalents = byPermission(grant).get(foldCase(grant.permission)) ?? [];
    spend(4 + (equivalents.length >> 3));
    return equivalents.some(test);
  };
}

/** The restrictions of `one` that `other` does not have for all of their time. */
export function restrictionsOnlyOf(one: Holdings, other: Holdings): Grant[] {
  if (one.restrictions.length === 0) return [];
  const hasEquivalent = equivalentsIn(other.restrictions);
  return one.restrictions.filter((grant) => !hasEquivalent(grant, ({ period }) => spans(period, grant.period)));
}

/** The allows of `one` that `other` does not have at all. */
export function allowsOnlyOf(one: Holdings, other: Holdings): Grant[] {
  const hasEquivalent = equivalentsIn(other.allows);
  return one.allows.filter((grant) => !hasEquivalent(grant, () => true));
}

/**
 * All that restrictions stand in the way of, as allows, less what the `remaining` ones still stop. A deny stops a
 * request if any one value matches, so the request's other values may be anything.
 */
export function stoppedBy(restrictions: Grant[], remaining: Holdings): Holdings {
  spend(GRANT_STEPS * restrictions.length);
  const boundsOf = oncePerEntry(({ rule, bounds }): Bound[] =>
    rule.required.length > 0 ? [] : bounds.map((bound) => ({ ...bound, patterns: [ANYTHING] })),
  );
  const allows = restrictions.map((grant) => ({ ...grant, bounds: boundsOf(grant), addressLists: NONE }));
  return deferred(
    () => allows,
    () => remaining.restrictions,
  );
}

/** Picks the allows that let the target do something which it could not do before. */
function gainsOver(before: Holdings, after: Holdings): (grant: Grant) => boolean {
  const hadEquivalent = lazy(() => equivalentsIn(restrictionsOnlyOf(before, after).length > 0 ? [] : before.allows));
  return (grant) => !grant.dormant && !hadEquivalent()(grant, (old) => !old.dormant && reaches(old, grant));
}

interface AccessChange {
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
export function guardChange(sides: Side[], { target, before, after, allIsNew }: AccessChange): void {
  requireCover(sides, before, `${target} holds`);
  requireCover(sides, after, `${target} would hold`, allIsNew ? ALL_IS_GAINED : gainsOver(before, after));
}
