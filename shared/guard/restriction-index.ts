import { includes, type Pattern } from "../engine/pattern.ts";
import { costOfMatch } from "../engine/pattern-index.ts";
import { lazy, memoize } from "../model/memoize.ts";
import { oncePerWrite, spend } from "./budget.ts";
import { type ActionGrant, byAction, GrantIndex } from "./grant-index.ts";
import type { Grant } from "./holdings.ts";
import { internScope, intersectScopes, type Scope, scopesExclude } from "./scopes.ts";
import { intersect, isEmpty, spans } from "./time-and-address.ts";

/** Finds the restrictions that may limit an allow. */
export class RestrictionIndex {
  readonly #denies: GrantIndex;
  readonly #requirements: GrantIndex;

  constructor(all: readonly ActionGrant[]) {
    this.#denies = new GrantIndex(all.filter(({ grant }) => grant.rule.required.length === 0));
    this.#requirements = new GrantIndex(all.filter(({ grant }) => grant.rule.required.length > 0));
  }

  someApplyingTo({ action, grant: allow }: ActionGrant, test: (restriction: ActionGrant) => boolean): boolean {
    const passes = (grant: Grant, pattern: Pattern): boolean =>
      !isEmpty(intersect(allow.period, grant.period)) && test({ action: pattern, grant });
    // A parameter is required whatever the scope of the entry that says so.
    return (
      this.#denies.someOverlapping(action, internScope(allow.scope), passes) ||
      this.#requirements.someOverlapping(action, undefined, passes)
    );
  }
}

const hasInnerWildcard = (pattern: Pattern): boolean => pattern.length > 2;

const scopeHasInnerWildcard = oncePerWrite((scope: Scope) =>
  scope.some(({ patterns }) => patterns.some(hasInnerWildcard)),
);

/**
 * Restrictions from roles come first, then the target's own, and last its own with an inner wildcard, which no index
 * can tell apart. Users can give themselves any number of denies, and those must not slow the search for another.
 */
function inSearchOrder(all: readonly ActionGrant[]): (() => GrantIndex)[] {
  const rankOf = ({ action, grant }: ActionGrant): number => {
    if (grant.member) return 0;
    return hasInnerWildcard(action) || scopeHasInnerWildcard(grant.scope) ? 2 : 1;
  };
  spend(3 * all.length);
  return [0, 1, 2]
    .map((rank) => all.filter((each) => rankOf(each) === rank))
    .flatMap((some) => (some.length > 0 ? [lazy(() => new GrantIndex(some))] : []));
}

/** The assigned role through which the target gains an allow. Undefined for its own entries, and null for no gain. */
export type GainedThrough = Grant["assigned"] | null;

/**
 * Whether the target keeps its `own` restriction for as long as the gained allow, or it is the very one that the holder
 * has. A restriction in a separate role does not count: AssignRole for that role would be enough to remove it.
 */
function staysWith(own: Grant, gain: GainedThrough, ofHolder: Grant): boolean {
  if (gain === null || own.assigned === undefined || own.assigned === gain) return true;
  return own.assigned === ofHolder.assigned && own.rule === ofHolder.rule;
}

/** Tells whether a target is restricted at least as much as a holder. */
export class TargetRestrictions {
  readonly #all: ActionGrant[];
  readonly #index = lazy(() => new GrantIndex(this.#all));
  readonly #denies = lazy(() => inSearchOrder(this.#all.filter(({ grant }) => grant.rule.denies)));
  readonly #requiring = memoize((name: string) => {
    spend(20 + 2 * this.#all.length);
    return inSearchOrder(this.#all.filter(({ grant }) => grant.rule.required.includes(name)));
  });

  constructor(restrictions: Grant[]) {
    this.#all = byAction(restrictions);
  }

  /** Whether the target has the holder's `restriction` too, which settles it for all allows at once. */
  repeats(restriction: ActionGrant, gain: GainedThrough): boolean {
    const { rule, period } = restriction.grant;
    return this.#index().someEqual(restriction, (own) => {
      spend((rule.required.length * own.rule.required.length) >> 3);
      return (
        spans(own.period, period) &&
        staysWith(own, gain, restriction.grant) &&
        (own.rule.denies || !rule.denies) &&
        rule.required.every((name) => own.rule.required.includes(name))
      );
    });
  }

  /** Whether the target's restrictions block all of `allow` that `restriction` blocks for the holder. */
  restrictEqually(allow: ActionGrant, restriction: ActionGrant, gain: GainedThrough): boolean {
    const { rule, scope } = restriction.grant;
    spend(90 + rule.required.length * 4 + costOfMatch(allow.action, restriction.action.join().length));
    const period = intersect(allow.grant.period, restriction.grant.period);
    const actions = includes(allow.action, restriction.action)
      ? [restriction.action]
      : [allow.action, restriction.action];
    const counts = (own: Grant): boolean => spans(own.period, period) && staysWith(own, gain, restriction.grant);
    const someOwn = (indexes: (() => GrantIndex)[], included?: Scope): boolean =>
      indexes.some((index) => actions.some((action) => index().someIncluding(action, included, counts)));

    const [denied, allowed] = [internScope(scope), internScope(allow.grant.scope)];
    const alsoDenies = (): boolean =>
      scopesExclude(allowed, denied) || someOwn(this.#denies(), intersectScopes(denied, allowed));
    const alsoRequires = (name: string): boolean =>
      allowed.some(({ parameter }) => parameter === name) || someOwn(this.#requiring(name));
    return (!rule.denies || alsoDenies()) && rule.required.every(alsoRequires);
  }
}
