import type { Pattern } from "../engine/pattern.ts";
import { PatternIndex } from "../engine/pattern-index.ts";
import { getOrAdd, lazy, memoize } from "../model/memoize.ts";
import { spend } from "./budget.ts";
import type { Bound, Claim } from "./holdings.ts";
import { type Candidates, ScopeIndex } from "./scope-index.ts";
import { internScope, scopeIncludes, scopesExclude } from "./scopes.ts";

/** One action of a claim. */
export interface Filed {
  action: Pattern;
  claim: Claim;
}

type Test = (claim: Claim, action: Pattern) => boolean;

/** The claims to one action. */
interface Group {
  action: Pattern;
  claims: Claim[];
}

/** Up to this many claims to one action are simply tried. Most actions have one, and a map for each would be large. */
const FEW_CLAIMS = 4;

export function byAction(claims: readonly Claim[]): Filed[] {
  spend(6 * claims.length);
  return claims.flatMap((claim) => claim.actions.map((action) => ({ action, claim })));
}

function someOf(claims: Claim[] | undefined, action: Pattern, test: Test): boolean {
  for (const claim of claims ?? []) {
    spend(2);
    if (test(claim, action)) return true;
  }
  return false;
}

type ByScope = Map<Bound[], Claim[]>;

function newList(): Claim[] {
  spend(20);
  return [];
}

/** Tests a group's scopes: all of them, or only the `candidates` if those are fewer. */
function someScope(byScope: ByScope, candidates: () => Candidates, test: (scope: Bound[]) => boolean): boolean {
  const few = byScope.size > FEW_CLAIMS ? candidates() : undefined;
  for (const scopes of few && few.count < byScope.size ? few.lists : [byScope.keys()]) {
    for (const scope of scopes) {
      spend(2);
      if (byScope.has(scope) && test(scope)) return true;
    }
  }
  return false;
}

/** Claims by action and by scope. Each search stops at the first claim that passes its test. */
export class ClaimIndex {
  readonly #groups = new PatternIndex<Group>(spend);
  readonly #scopes = new Set<Bound[]>();
  readonly #scopeIndex = lazy(() => new ScopeIndex(this.#scopes));

  constructor(all: readonly Filed[]) {
    for (const { action, claim } of all) {
      spend(4);
      this.#scopes.add(internScope(claim.bounds));
      const group = this.#groups.getOrAdd(action, () => ({ action, claims: [] }));
      // A push onto an empty list would reserve room for seventeen.
      if (group.claims.length === 0) group.claims = [claim];
      else group.claims.push(claim);
    }
  }

  /** Tests the claims with this very action and scope. */
  someEqual({ action, claim }: Filed, test: Test): boolean {
    const [group, scope] = [this.#groups.get(action), internScope(claim.bounds)];
    if (group && group.claims.length > FEW_CLAIMS) return someOf(this.#byScope(group).get(scope), action, test);
    return someOf(group?.claims, action, (each) => internScope(each.bounds) === scope && test(each, action));
  }

  /** Tests the claims that take in all of `action`, and all of `scope` if one is given. */
  someIncluding(action: Pattern, scope: Bound[] | undefined, test: Test): boolean {
    return this.#groups.someIncluding(action, (group) => {
      const { claims, action: pattern } = group;
      if (!scope) return someOf(claims, pattern, test);
      const fits = (each: Bound[]): boolean => each === scope || scopeIncludes(each, scope);
      if (claims.length <= FEW_CLAIMS) {
        return someOf(claims, pattern, (claim) => fits(internScope(claim.bounds)) && test(claim, pattern));
      }
      const byScope = this.#byScope(group);
      const passes = (each: Bound[]): boolean => fits(each) && someOf(byScope.get(each), pattern, test);
      return passes(scope) || someScope(byScope, () => this.#scopeIndex().mayInclude(scope), passes);
    });
  }

  /** Tests the claims that share an action with `action`, less those that an allow's `scope` keeps clear of. */
  someOverlapping(action: Pattern, scope: Bound[] | undefined, test: Test): boolean {
    return this.#groups.someOverlapping(action, (group) => {
      const { claims, action: pattern } = group;
      if (!scope) return someOf(claims, pattern, test);
      if (claims.length > FEW_CLAIMS) return this.#met(group)(scope).some((some) => someOf(some, pattern, test));
      return someOf(claims, pattern, (each) => !scopesExclude(scope, internScope(each.bounds)) && test(each, pattern));
    });
  }

  readonly #byScope = memoize(({ claims }: Group): ByScope => {
    spend(30 + 4 * claims.length);
    const byScope: ByScope = new Map();
    for (const claim of claims) getOrAdd(byScope, internScope(claim.bounds), newList).push(claim);
    return byScope;
  });

  /** Remembered, because a wildcard's group is searched with the same scope for every permission of an entry. */
  readonly #met = memoize((group: Group) =>
    memoize((scope: Bound[]): Claim[][] => {
      spend(40);
      const byScope = this.#byScope(group);
      const met = new Set<Claim[]>();
      const note = (each: Bound[]): boolean => {
        if (!scopesExclude(scope, each)) met.add(byScope.get(each) ?? []);
        return false;
      };
      someScope(byScope, () => this.#scopeIndex().mayOverlap(scope), note);
      return [...met];
    }),
  );
}
