/** The rules for removing or adding a user's denies. They matter where a delegation stands in for covering the user. */

import { allowsUnder, restrictionsOn } from "./cover.ts";
import type { CallerGrants } from "./grantor.ts";
import { ALL_IS_GAINED, allowsOnlyIn, blockedBy, requireCover, restrictionsOnlyIn } from "./guard.ts";
import { type Grant, type Holdings, withAllows } from "./holdings.ts";
import { namesDirectory } from "./organizations.ts";
import { refusalBy } from "./refusal.ts";

interface RestrictionChange {
  before: Holdings;
  after: Holdings;
  /** It comes through a role that the caller may assign. */
  isExempt(grant: Grant): boolean;
}

/** The restrictions that are removed together with the allows that they limited. */
function leavingWithAllows(removed: Grant[], { before, after }: RestrictionChange): Set<Grant> {
  const rolesWithAllows = new Set(before.allows.map(({ assigned }) => assigned));
  const isOwn = ({ assigned }: Grant): boolean => assigned === undefined;
  const ofRoles = removed.filter((grant) => !isOwn(grant) && rolesWithAllows.has(grant.assigned));
  const own = removed.some(isOwn)
    ? restrictionsOn(removed.filter(isOwn), allowsOnlyIn(before, after).filter(isOwn))
    : [];
  return new Set([...ofRoles, ...own]);
}

/**
 * Whoever holds what a deny blocks may remove it. Anybody else may remove it only from another user, together with the
 * allows that it limits, and must cover the remaining allows that it limited. This also goes for a deny that blocks
 * nothing now, because the allow could be added next.
 */
export function guardRemovedRestrictions(caller: CallerGrants[], change: RestrictionChange, isSelf: boolean): void {
  const { before, after, isExempt } = change;
  const removed = restrictionsOnlyIn(before, after).filter((grant) => !isExempt(grant));
  if (removed.length === 0) return;
  const leaving = isSelf ? new Set<Grant>() : leavingWithAllows(removed, change);
  const requireHolding = (grants: Grant[]): void =>
    requireCover(caller, blockedBy(grants, after), "the user would no longer be denied", ALL_IS_GAINED);

  requireHolding(removed.filter((grant) => !leaving.has(grant)));
  if (!refusalBy(() => requireHolding([...leaving]))) return;
  const freed = withAllows(after, (allows) => allowsUnder(allows, [...leaving]));
  requireCover(caller, freed, "a deny would no longer limit", ALL_IS_GAINED);
}

/** A role that denies one of the directory's own permissions could lock an administrator out, as a suspension would. */
export function guardAddedRestrictions(caller: CallerGrants[], { before, after, isExempt }: RestrictionChange): void {
  const added = restrictionsOnlyIn(after, before).filter((grant) => isExempt(grant) && namesDirectory(grant));
  if (added.length === 0) return;
  const isAdministrative = (grant: Grant): boolean => !isExempt(grant) && namesDirectory(grant);
  requireCover(
    caller,
    withAllows(before, (allows) => allowsUnder(allows.filter(isAdministrative), added)),
    "a deny of the directory's own permissions would fall on a user who holds",
  );
}
