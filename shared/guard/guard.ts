/**
 * The grant guard: nobody hands out more than they hold. `guardChange`, at the end of this file, is that rule.
 * The folder does no I/O, and has three levels:
 *
 * - Rules, which use cases call before a write. One file for each kind of record (`user`, `role`, `api-key`, `issuer`),
 *   and for the special cases (`self`, `renaming`, `user-restrictions`, `administrator`). `delegation` has the
 *   permissions that stand in for coverage. `revocation` and `narrowing` tell what a write only takes away.
 * - The comparison. `holdings` turns ACLs into grants, `grantor` does so for the caller, and `cover` finds a grant
 *   that the caller lacks, with `scopes`, `time-and-address`, `organizations` and the three indexes.
 * - Around both: `refusal` words the 403, and `budget` limits the work.
 *
 * A new rule goes into `guardWrite` in the file of its record, and calls `requireCover` or throws a `GuardError`.
 * A new kind of record gets a file whose exported function calls `runGuard`. Which fields are guarded at all is
 * stated in `model/field-classes.ts`.
 */
import { ANYTHING } from "../engine/pattern.ts";
import { NONE } from "../engine/rule.ts";
import { getOrAdd, lazy, memoize } from "../model/memoize.ts";
import { foldCase } from "../model/text.ts";
import { oncePerWrite, spend, withinBudget } from "./budget.ts";
import { findUncovered, hasFullAccess } from "./cover.ts";
import { type CallerGrants, hasPermanentFullAccess } from "./grantor.ts";
import { GRANT_STEPS, type Grant, type Holdings, lazyHoldings } from "./holdings.ts";
import { asHeldIn, inCallersTerms, oncePerEntry } from "./organizations.ts";
import { refusalFor } from "./refusal.ts";
import { type Scope, textOfScope } from "./scopes.ts";
import { coversTimeAndAddress, spans } from "./time-and-address.ts";

export const NOTHING: Holdings = { allows: [], restrictions: [] };

export const ALL_IS_GAINED = (): boolean => true;

const NOTHING_IS_GAINED = (): boolean => false;

const asHolder = oncePerWrite((grants: CallerGrants) => asHeldIn(grants.organizations.own, grants));

/**
 * Throws unless the calling user and their key each cover `target`. `lead` starts the refusal, as in "the user holds".
 * The caller must hold the allows that `isGain` picks for as long as the target, and from as many addresses.
 */
export function requireCover(
  caller: CallerGrants[],
  target: Holdings,
  lead: string,
  isGain: (grant: Grant) => boolean = NOTHING_IS_GAINED,
): void {
  const coversAll = isGain === NOTHING_IS_GAINED ? hasFullAccess : hasPermanentFullAccess;
  withinBudget(() => {
    for (const grants of caller) {
      if (coversAll(grants) || target.allows.length === 0) continue;
      for (const view of inCallersTerms(target, grants.organizations)) {
        const uncovered = findUncovered(asHolder(grants), view, isGain);
        if (uncovered) throw refusalFor(uncovered, lead, grants.isKey);
      }
    }
  });
}

/** The same text for entries that differ at most in their permissions, whichever ACL they are in. */
function equivalenceKey({ rule, scope, originalScope }: Grant): string {
  const written = rule.conditions.flatMap((each) => [each, { ...each, patterns: [...each.templates] }]);
  spend(20 + rule.required.length);
  return JSON.stringify([rule.denies, rule.required]) + textOfScope(written) + textOfScope(originalScope ?? scope);
}

/** Gives the test of whether one of `grants` means the same as a given grant, and passes `test`. */
function equivalentsIn(grants: Grant[]): (grant: Grant, test: (equivalent: Grant) => boolean) => boolean {
  const byMeaning = memoize((_: string) => new Map<string, Grant[]>());
  const byPermission = oncePerEntry((grant) => byMeaning(equivalenceKey(grant)));
  for (const grant of grants) {
    spend(24);
    const equivalents = getOrAdd(byPermission(grant), foldCase(grant.permission), () => []);
    const last = equivalents.at(-1);
    // Equal grants from one ACL or role share their times and addresses, so one of them is enough.
    if (last?.period !== grant.period || last.addressLists !== grant.addressLists) equivalents.push(grant);
  }
  return (grant, test) => {
    const equivalents = byPermission(grant).get(foldCase(grant.permission)) ?? [];
    spend(4 + (equivalents.length >> 3));
    return equivalents.some(test);
  };
}

/** The restrictions of `one` that `other` does not have for all of their time. */
export function restrictionsOnlyIn(one: Holdings, other: Holdings): Grant[] {
  if (one.restrictions.length === 0) return [];
  const hasEquivalent = equivalentsIn(other.restrictions);
  return one.restrictions.filter((grant) => !hasEquivalent(grant, ({ period }) => spans(period, grant.period)));
}

/** The allows of `one` that `other` does not have at all. */
export function allowsOnlyIn(one: Holdings, other: Holdings): Grant[] {
  const hasEquivalent = equivalentsIn(other.allows);
  return one.allows.filter((grant) => !hasEquivalent(grant, () => true));
}

/**
 * The access that `restrictions` block, as holdings that can be compared: allows, under the `remaining` restrictions.
 * A deny blocks a request if any one of its values matches. The others may be anything, so each condition becomes `*`.
 */
export function blockedBy(restrictions: Grant[], remaining: Holdings): Holdings {
  spend(GRANT_STEPS * restrictions.length);
  const scopeOf = oncePerEntry(
    ({ rule, scope }): Scope =>
      rule.required.length > 0 ? [] : scope.map((condition) => ({ ...condition, patterns: [ANYTHING] })),
  );
  const allows = restrictions.map((grant) => ({ ...grant, scope: scopeOf(grant), addressLists: NONE }));
  return lazyHoldings(
    () => allows,
    () => remaining.restrictions,
  );
}

/** Picks the allows that let the target do something which it could not do before. */
function gainsOver(before: Holdings, after: Holdings): (grant: Grant) => boolean {
  const hadEquivalent = lazy(() => equivalentsIn(restrictionsOnlyIn(before, after).length > 0 ? [] : before.allows));
  return (grant) =>
    !grant.dormant && !hadEquivalent()(grant, (old) => !old.dormant && coversTimeAndAddress(old, grant));
}

interface AccessChange {
  /** Such as "the user". */
  target: string;
  before: Holdings;
  after: Holdings;
  /** All of `after` counts as gained, because the write opens the target's access to somebody new. */
  allIsNew?: boolean;
}

/**
 * The caller must hold what the target holds, before and after. What the target gains, the caller must also hold
 * for as long and from as many addresses. That applies only to gains, so a caller who is tied to an office can
 * still switch an account off.
 */
export function guardChange(caller: CallerGrants[], { target, before, after, allIsNew }: AccessChange): void {
  requireCover(caller, before, `${target} holds`);
  requireCover(caller, after, `${target} would hold`, allIsNew ? ALL_IS_GAINED : gainsOver(before, after));
}
