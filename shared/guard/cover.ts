import { lazy, memoize } from "../model/memoize.ts";
import { DELEGATIONS } from "../model/permission.ts";
import { foldCase } from "../model/text.ts";
import { oncePerWrite, spend, withinBudget } from "./budget.ts";
import { byAction, type Filed, GrantIndex } from "./grant-index.ts";
import { type Grant, type Holdings, isEverything, outlineOf } from "./holdings.ts";
import { type Gain, RestrictionIndex, TargetRestrictions } from "./restriction-index.ts";
import { internScope } from "./scopes.ts";
import { reaches } from "./time-and-address.ts";

/** Something that a target may do, and that the holder cannot be shown to hold. */
export interface Gap {
  grant: Grant;
  cause: "not-held" | "restricted" | "beyond-reach";
}

const DELEGATED_ACTIONS = DELEGATIONS.map(foldCase);

/** Whether there is no action and no parameter that `holdings` leave out. */
export function hasFullAccess(holdings: Holdings): boolean {
  const { allows, restrictions } = outlineOf(holdings);
  return restrictions.length === 0 && allows.some(isEverything);
}

const indexOf = oncePerWrite((grants: Grant[]) => new GrantIndex(byAction(grants)));
const indexOfRestrictions = oncePerWrite((grants: Grant[]) => new RestrictionIndex(byAction(grants)));
const holdsEverything = oncePerWrite(hasFullAccess);

/** Gives the test of whether a restriction of the holder's bears on an allow, and the target has none to match it. */
function restrictionTest(holder: Holdings, target: Holdings): (allow: Filed, gain: Gain) => boolean {
  if (holder.restrictions.length === 0) return () => false;
  const all = indexOfRestrictions(holder.restrictions);
  const ofTarget = lazy(() => new TargetRestrictions(target.restrictions));
  const notRepeated = memoize(
    (gain: Gain) =>
      new RestrictionIndex(byAction(holder.restrictions).filter((each) => !ofTarget().repeats(each, gain))),
  );
  // The first search is only there to leave the target's restrictions unread wherever they do not matter.
  let matters = false;
  return (allow, gain) => {
    matters ||= all.someBearingOn(allow, () => true);
    return matters && notRepeated(gain).someBearingOn(allow, (each) => !ofTarget().restrictEqually(allow, each, gain));
  };
}

/**
 * The first of the target's allows that `holder` cannot be shown to cover. It errs towards finding one.
 * Times and addresses are compared for the allows that `isGain` picks.
 */
export function findGap(holder: Holdings, target: Holdings, isGain: (grant: Grant) => boolean): Gap | undefined {
  return withinBudget(() => {
    const allows = indexOf(holder.allows);
    const isRestricted = restrictionTest(holder, target);
    const unrestricted = holdsEverything(holder);

    const causeFor = (allow: Filed): Gap["cause"] | undefined => {
      const { action, grant } = allow;
      // A delegation lifts this guard, so a wildcard stands for it only with those who hold everything anyway.
      const byNameOnly = !unrestricted && action.length === 1 && DELEGATED_ACTIONS.includes(action[0] as string);
      // One entry must cover the whole scope: two would not allow a request that carries values of both.
      const isHeld = (test: (held: Grant) => boolean): boolean =>
        allows.someIncluding(
          action,
          internScope(grant.bounds),
          (held, pattern) => !(byNameOnly && pattern.length > 1) && test(held),
        );
      const gains = isGain(grant);
      const inReach = isHeld((held) => !gains || reaches(held, grant));
      if (!inReach && !isHeld(() => true)) return "not-held";
      if (isRestricted(allow, gains ? grant.assigned : null)) return "restricted";
      return inReach ? undefined : "beyond-reach";
    };

    for (const grant of target.allows) {
      for (const action of grant.actions) {
        spend(3);
        const cause = causeFor({ action, grant });
        if (cause) return { grant, cause };
      }
    }
    return undefined;
  });
}

/** The allows on which one of `restrictions` may bear. */
export function allowsUnder(allows: Grant[], restrictions: Grant[]): Grant[] {
  if (restrictions.length === 0) return [];
  const index = indexOfRestrictions(restrictions);
  return allows.filter((grant) => grant.actions.some((action) => index.someBearingOn({ action, grant }, () => true)));
}

/** The restrictions that name an action which one of `allows` names too. */
export function restrictionsOn(restrictions: Grant[], allows: Grant[]): Grant[] {
  if (restrictions.length === 0) return [];
  const index = indexOf(allows);
  return restrictions.filter(({ actions }) =>
    actions.some((action) => index.someOverlapping(action, undefined, () => true)),
  );
}
