import { includes, type Pattern } from "../engine/pattern.ts";
import { costOfMatch } from "../engine/pattern-index.ts";
import { lazy, memoize } from "../model/memoize.ts";
import { oncePerWrite, spend } from "./budget.ts";
import { byAction, type Filed, GrantIndex } from "./grant-index.ts";
import type { Grant } from "./holdings.ts";
import { type Bound, internScope, intersectScopes, scopesExclude } from "./scopes.ts";
import { intersect, isEmpty, spans } from "./time-and-address.ts";

/** Restrictions, by the allows on which they may bear. */
export class RestrictionIndex {
  readonly #denies: GrantIndex;
  readonly #requirements: GrantIndex;

  constructor(all: readonly Filed[]) {
    this.#denies = new GrantIndex(all.filter(({ grant }) => grant.rule.required.length === 0));
    this.#requirements = new GrantIndex(all.filter(({ grant }) => grant.rule.required.length > 0));
  }

  someBearingOn({ action, grant: allow }: Filed, test: (restriction: Filed) => boolean): boolean {
    const passes = (grant: Grant, pattern: Pattern): boolean =>
      !isEmpty(intersect(allow.period, grant.period)) && test({ action: pattern, grant });
    // A parameter is required whatever the scope of the entry that says so.
    return (
      this.#denies.someOverlapping(action, internScope(allow.bounds), passes) ||
      this.#requirements.someOverlapping(action, undefined, passes)
    );
  }
}

const hasInnerWildcard = (pattern: Pattern): boolean => pattern.length > 2;

const scopeHasInnerWildcard = oncePerWrite((bounds: Bound[]) =>
  bounds.some(({ patterns }) => patterns.some(hasInnerWildcard)),
);

/**
 * Roles' restrictions are searched first, and last come those of the target's own that no index can tell apart. So
 * the denies that users lay on themselves are not in the way of the one that is looked for.
 */
function inSearchOrder(all: readonly Filed[]): (() => GrantIndex)[] {
  const rankOf = ({ action, grant }: Filed): number => {
    if (grant.member) return 0;
    return hasInnerWildcard(action) || scopeHasInnerWildcard(grant.bounds) ? 2 : 1;
  };
  spend(3 * all.length);
  return [0, 1, 2]
    .map((rank) => all.filter((filed) => rankOf(filed) === rank))
    .flatMap((some) => (some.length > 0 ? [lazy(() => new GrantIndex(some))] : []));
}

/** The assigned role of an allow that the target gains, or null for an allow that it does not gain. */
export type Gain = Grant["assigned"] | null;

/**
 * Whether the target's `own` restriction stays for as long as the gained allow does, or is the very one that binds the
 * holder. One in a role of its own would not do: AssignRole for that role would be enough to lift it.
 */
function staysWith(own: Grant, gain: Gain, ofHolder: Grant): boolean {
  if (gain === null || own.assigned === undefined || own.assigned === gain) return true;
  return own.assigned === ofHolder.assigned && own.rule === ofHolder.rule;
}

/** A target's restrictions, by those of a holder that they can stand in for. */
export class TargetRestrictions {
  readonly #all: Filed[];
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
  repeats(restriction: Filed, gain: Gain): boolean {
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

  /** Whether they keep `allow` from whatever the holder's `restriction` keeps the holder from. */
  restrictEqually(allow: Filed, restriction: Filed, gain: Gain): boolean {
    const { rule, bounds } = restriction.grant;
    spend(90 + rule.required.length * 4 + costOfMatch(allow.action, restriction.action.join().length));
    const period = intersect(allow.grant.period, restriction.grant.period);
    const actions = includes(allow.action, restriction.action)
      ? [restriction.action]
      : [allow.action, restriction.action];
    const counts = (own: Grant): boolean => spans(own.period, period) && staysWith(own, gain, restriction.grant);
    const someOwn = (indexes: (() => GrantIndex)[], scope?: Bound[]): boolean =>
      indexes.some((index) => actions.some((action) => index().someIncluding(action, scope, counts)));

    const [denied, allowed] = [internScope(bounds), internScope(allow.grant.bounds)];
    const alsoDenies = (): boolean =>
      scopesExclude(allowed, denied) || someOwn(this.#denies(), intersectScopes(denied, allowed));
    const alsoRequires = (name: string): boolean =>
      allowed.some(({ parameter }) => parameter === name) || someOwn(this.#requiring(name));
    return (!rule.denies || alsoDenies()) && rule.required.every(alsoRequires);
  }
}
