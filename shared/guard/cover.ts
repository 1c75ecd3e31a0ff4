import { lazy, memoize } from "../model/memoize.ts";
import { DELEGATIONS } from "../model/permission.ts";
import { foldCase } from "../model/text.ts";
import { oncePerWrite, spend, withinBudget } from "./budget.ts";
import { type ActionGrant, byAction, GrantIndex } from "./grant-index.ts";
import { type Grant, type Holdings, hasFullAccessWhere } from "./holdings.ts";
import { type GainedThrough, RestrictionIndex, TargetRestrictions } from "./restriction-index.ts";
import { internScope } from "./scopes.ts";
import { coversTimeAndAddress } from "./time-and-address.ts";

/** Something that a target may do, and that the holder cannot be shown to hold. */
export interface Uncovered {
  grant: Grant;
  cause: "not-held" | "restricted" | "time-or-address";
}

const DELEGATED_ACTIONS = DELEGATIONS.map(foldCase);

/** Whether `holdings` allow every action with any parameters, if only for a time or from some addresses. */
export function hasFullAccess(holdings: Holdings): boolean {
  return hasFullAccessWhere(holdings, () => true);
}

const indexOf = oncePerWrite((grants: Grant[]) => new GrantIndex(byAction(grants)));
const indexOfRestrictions = oncePerWrite((grants: Grant[]) => new RestrictionIndex(byAction(grants)));
const holdsEverything = oncePerWrite(hasFullAccess);

/** Gives a test for an allow of the target's: does a restriction limit it for the holder, but not for the target? */
function restrictionTest(holder: Holdings, target: Holdings): (allow: ActionGrant, gain: GainedThrough) => boolean {
  if (holder.restrictions.length === 0) return () => false;
  const all = indexOfRestrictions(holder.restrictions);
  const ofTarget = lazy(() => new TargetRestrictions(target.restrictions));
  const notRepeated = memoize(
    (gain: GainedThrough) =>
      new RestrictionIndex(byAction(holder.restrictions).filter((each) => !ofTarget().repeats(each, gain))),
  );
  // The target's restrictions are not read until one of the holder's applies to some allow.
  let matters = false;
  return (allow, gain) => {
    matters ||= all.someApplyingTo(allow, () => true);
    return matters && notRepeated(gain).someApplyingTo(allow, (each) => !ofTarget().restrictEqually(allow, each, gain));
  };
}

/**
 * The first of the target's allows that `holder` cannot be shown to cover. When in doubt, it finds one.
 * Times and addresses are compared only for the allows that `isGain` picks.
 */
export function findUncovered(
  holder: Holdings,
  target: Holdings,
  isGain: (grant: Grant) => boolean,
): Uncovered | undefined {
  return withinBudget(() => {
    const allows = indexOf(holder.allows);
    const isRestricted = restrictionTest(holder, target);
    const unrestricted = holdsEverything(holder);

    const causeFor = (allow: ActionGrant): Uncovered["cause"] | undefined => {
      const { action, grant } = allow;
      // A delegation bypasses the guard, so a wildcard covers it only for a holder who has full access anyway.
      const byNameOnly = !unrestricted && action.length === 1 && DELEGATED_ACTIONS.includes(action[0] as string);
      // One entry must cover the whole scope: two would not allow a request that carries values of both.
      const isHeld = (test: (held: Grant) => boolean): boolean =>
        allows.someIncluding(
          action,
          internScope(grant.scope),
          (held, pattern) => !(byNameOnly && pattern.length > 1) && test(held),
        );
      const gains = isGain(grant);
      const isHeldFully = isHeld((held) => !gains || coversTimeAndAddress(held, grant));
      if (!isHeldFully && !isHeld(() => true)) return "not-held";
      if (isRestricted(allow, gains ? grant.assigned : null)) return "restricted";
      return isHeldFully ? undefined : "time-or-address";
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

/** The allows that one of `restrictions` may limit. */
export function allowsUnder(allows: Grant[], restrictions: Grant[]): Grant[] {
  if (restrictions.length === 0) return [];
  const index = indexOfRestrictions(restrictions);
  return allows.filter((grant) => grant.actions.some((action) => index.someApplyingTo({ action, grant }, () => true)));
}

/** The restrictions that name an action which one of `allows` names too. */
export function restrictionsOn(restrictions: Grant[], allows: Grant[]): Grant[] {
  if (restrictions.length === 0) return [];
  const index = indexOf(allows);
  return restrictions.filter(({ actions }) =>
    actions.some((action) => index.someOverlapping(action, undefined, () => true)),
  );
}
