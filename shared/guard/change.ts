import { ANYTHING } from "../engine/pattern.ts";
import { findGap, reaches } from "./cover.ts";
import { isBoundless, type Side } from "./grantor.ts";
import { type Claim, type Holdings, meaningOf, spans } from "./holdings.ts";
import { asHeldIn, viewsOf } from "./organizations.ts";
import { refusalFor } from "./refusal.ts";

export const NOTHING: Holdings = { allows: [], restrictions: [] };

export const ALL_IS_GAINED = (): boolean => true;

/** Throws unless every side covers `target`. `lead` starts the sentence that names what is not covered. */
export function requireCover(
  sides: Side[],
  target: Holdings,
  lead: string,
  isGain: (claim: Claim) => boolean = () => false,
): void {
  if (target.allows.length === 0) return;
  for (const side of sides.filter((each) => !isBoundless(each))) {
    const holder = asHeldIn(side.organizations.own, side);
    for (const view of viewsOf(target, side.organizations)) {
      const gap = findGap(holder, view, isGain);
      if (gap) throw refusalFor(gap, lead, side.isKey);
    }
  }
}

/** Finds, among `claims`, those that mean the same as a given one. */
function twinsAmong(claims: Claim[]): (claim: Claim) => Claim[] {
  const byMeaning = new Map<string, Claim[]>();
  for (const claim of claims) {
    const twins = byMeaning.get(meaningOf(claim));
    if (twins) twins.push(claim);
    else byMeaning.set(meaningOf(claim), [claim]);
  }
  return (claim) => byMeaning.get(meaningOf(claim)) ?? [];
}

/** The restrictions of `one` that `other` does not have for all of their time. */
export function restrictionsOnlyOf(one: Holdings, other: Holdings): Claim[] {
  const kept = twinsAmong(other.restrictions);
  return one.restrictions.filter((claim) => !kept(claim).some(({ period }) => spans(period, claim.period)));
}

/** The allows of `one` that `other` does not have at all. */
export function allowsOnlyOf(one: Holdings, other: Holdings): Claim[] {
  const kept = twinsAmong(other.allows);
  return one.allows.filter((claim) => kept(claim).length === 0);
}

/**
 * All that restrictions stand in the way of, as allows, less what the `remaining` ones still stop. A deny stops a
 * request if any one value matches, so the request's other values may be anything.
 */
export function stoppedBy(restrictions: Claim[], remaining: Holdings): Holdings {
  const allows = restrictions.map((claim) => {
    const bounds = claim.bounds.map((bound) => ({ ...bound, patterns: [ANYTHING] }));
    return { ...claim, bounds: claim.rule.required.length > 0 ? [] : bounds, addressLists: [] };
  });
  return { allows, restrictions: remaining.restrictions };
}

/** Picks the allows that let the target do something which it could not do before. */
function gainsOver(before: Holdings, after: Holdings): (claim: Claim) => boolean {
  const earlier = twinsAmong(restrictionsOnlyOf(before, after).length > 0 ? [] : before.allows);
  return (claim) => !claim.dormant && !earlier(claim).some((old) => !old.dormant && reaches(old, claim));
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
