/** What it takes to lift a user's deny, or to lay one on them, where the caller need not cover the user. */

import { ALL_IS_GAINED, allowsOnlyOf, requireCover, restrictionsOnlyOf, stoppedBy } from "./change.ts";
import { allowsUnder, restrictionsOn } from "./cover.ts";
import type { Side } from "./grantor.ts";
import { type Grant, type Holdings, withAllows } from "./holdings.ts";
import { namesDirectory } from "./organizations.ts";
import { refusalBy } from "./refusal.ts";

interface RestrictionChange {
  before: Holdings;
  after: Holdings;
  /** It comes through a role that the caller may assign. */
  isExempt(grant: Grant): boolean;
}

/** Those of `lifted` that leave together with the allows which they were there to limit. */
function leavingWithAllows(lifted: Grant[], { before, after }: RestrictionChange): Set<Grant> {
  const rolesWithAllows = new Set(before.allows.map(({ assigned }) => assigned));
  const isOwn = ({ assigned }: Grant): boolean => assigned === undefined;
  const ofRoles = lifted.filter((grant) => !isOwn(grant) && rolesWithAllows.has(grant.assigned));
  const own = lifted.some(isOwn) ? restrictionsOn(lifted.filter(isOwn), allowsOnlyOf(before, after).filter(isOwn)) : [];
  return new Set([...ofRoles, ...own]);
}

/**
 * A deny may be lifted by whoever holds what it denies. Anybody else may only drop another's, with the allows
 * that it limits, and must cover what it still held back. A deny that stops nothing now is no exception: the allow could come next.
 */
export function guardLifting(sides: Side[], change: RestrictionChange, isSelf: boolean): void {
  const { before, after, isExempt } = change;
  const lifted = restrictionsOnlyOf(before, after).filter((grant) => !isExempt(grant));
  if (lifted.length === 0) return;
  const leaving = isSelf ? new Set<Grant>() : leavingWithAllows(lifted, change);
  const requireHolding = (grants: Grant[]): void =>
    requireCover(sides, stoppedBy(grants, after), "the user would no longer be denied", ALL_IS_GAINED);

  requireHolding(lifted.filter((grant) => !leaving.has(grant)));
  if (!refusalBy(() => requireHolding([...leaving]))) return;
  const freed = withAllows(after, (allows) => allowsUnder(allows, [...leaving]));
  requireCover(sides, freed, "a deny would no longer limit", ALL_IS_GAINED);
}

/** A role that denies one of the directory's own permissions could disarm an administrator, as a suspension would. */
export function guardDisarming(sides: Side[], { before, after, isExempt }: RestrictionChange): void {
  const laid = restrictionsOnlyOf(after, before).filter((grant) => isExempt(grant) && namesDirectory(grant));
  if (laid.length === 0) return;
  const isAtStake = (grant: Grant): boolean => !isExempt(grant) && namesDirectory(grant);
  requireCover(
    sides,
    withAllows(before, (allows) => allowsUnder(allows.filter(isAtStake), laid)),
    "a deny of the directory's own permissions would fall on a user who holds",
  );
}
