import type { Pattern } from "../engine/pattern.ts";
import { PatternIndex } from "../engine/pattern-index.ts";
import { getOrAdd, lazy, memoize } from "../model/memoize.ts";
import { spend } from "./budget.ts";
import type { Grant } from "./holdings.ts";
import { type Candidates, ScopeIndex } from "./scope-index.ts";
import type { Bound } from "./scopes.ts";
import { internScope, scopeIncludes, scopesExclude } from "./scopes.ts";

/** One action of a grant. */
export interface Filed {
  action: Pattern;
  grant: Grant;
}

type Test = (grant: Grant, action: Pattern) => boolean;

/** The grants to one action. */
interface Group {
  action: Pattern;
  grants: Grant[];
}

/** Up to this many grants to one action are simply tried. Most actions have one, and a map for each would be large. */
const FEW_CLAIMS = 4;

export function byAction(grants: readonly Grant[]): Filed[] {
  spend(6 * grants.length);
  return grants.flatMap((grant) => grant.actions.map((action) => ({ action, grant })));
}

function someOf(grants: Grant[] | undefined, action: Pattern, test: Test): boolean {
  for (const grant of grants ?? []) {
    spend(2);
    if (test(grant, action)) return true;
  }
  return false;
}

type ByScope = Map<Bound[], Grant[]>;

function newList(): Grant[] {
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

/** Grants by action and by scope. Each search stops at the first grant that passes its test. */
export class GrantIndex {
  readonly #groups = new PatternIndex<Group>(spend);
  readonly #scopes = new Set<Bound[]>();
  readonly #scopeIndex = lazy(() => new ScopeIndex(this.#scopes));

  constructor(all: readonly Filed[]) {
    for (const { action, grant } of all) {
      spend(4);
      this.#scopes.add(internScope(grant.bounds));
      const group = this.#groups.getOrAdd(action, () => ({ action, grants: [] }));
      // A push onto an empty list would reserve room for seventeen.
      if (group.grants.length === 0) group.grants = [grant];
      else group.grants.push(grant);
    }
  }

  /** Tests the grants with this very action and scope. */
  someEqual({ action, grant }: Filed, test: Test): boolean {
    const [group, scope] = [this.#groups.get(action), internScope(grant.bounds)];
    if (group && group.grants.length > FEW_CLAIMS) return someOf(this.#byScope(group).get(scope), action, test);
    return someOf(group?.grants, action, (each) => internScope(each.bounds) === scope && test(each, action));
  }

  /** Tests the grants that take in all of `action`, and all of `scope` if one is given. */
  someIncluding(action: Pattern, scope: Bound[] | undefined, test: Test): boolean {
    return this.#groups.someIncluding(action, (group) => {
      const { grants, action: pattern } = group;
      if (!scope) return someOf(grants, pattern, test);
      const fits = (each: Bound[]): boolean => each === scope || scopeIncludes(each, scope);
      if (grants.length <= FEW_CLAIMS) {
        return someOf(grants, pattern, (grant) => fits(internScope(grant.bounds)) && test(grant, pattern));
      }
      const byScope = this.#byScope(group);
      const passes = (each: Bound[]): boolean => fits(each) && someOf(byScope.get(each), pattern, test);
      return passes(scope) || someScope(byScope, () => this.#scopeIndex().mayInclude(scope), passes);
    });
  }

  /** Tests the grants that share an action with `action`, less those that an allow's `scope` keeps clear of. */
  someOverlapping(action: Pattern, scope: Bound[] | undefined, test: Test): boolean {
    return this.#groups.someOverlapping(action, (group) => {
      const { grants, action: pattern } = group;
      if (!scope) return someOf(grants, pattern, test);
      if (grants.length > FEW_CLAIMS) return this.#met(group)(scope).some((some) => someOf(some, pattern, test));
      return someOf(grants, pattern, (each) => !scopesExclude(scope, internScope(each.bounds)) && test(each, pattern));
    });
  }

  readonly #byScope = memoize(({ grants }: Group): ByScope => {
    spend(30 + 4 * grants.length);
    const byScope: ByScope = new Map();
    for (const grant of grants) getOrAdd(byScope, internScope(grant.bounds), newList).push(grant);
    return byScope;
  });

  /** Remembered, because a wildcard's group is searched with the same scope for every permission of an entry. */
  readonly #met = memoize((group: Group) =>
    memoize((scope: Bound[]): Grant[][] => {
      spend(40);
      const byScope = this.#byScope(group);
      const met = new Set<Grant[]>();
      const note = (each: Bound[]): boolean => {
        if (!scopesExclude(scope, each)) met.add(byScope.get(each) ?? []);
        return false;
      };
      someScope(byScope, () => this.#scopeIndex().mayOverlap(scope), note);
      return [...met];
    }),
  );
}
