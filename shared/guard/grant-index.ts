import type { Pattern } from "../engine/pattern.ts";
import { PatternIndex } from "../engine/pattern-index.ts";
import { getOrAdd, lazy, memoize } from "../model/memoize.ts";
import { spend } from "./budget.ts";
import type { Grant } from "./holdings.ts";
import { type Candidates, ScopeIndex } from "./scope-index.ts";
import { internScope, type Scope, scopeIncludes, scopesExclude } from "./scopes.ts";

/** One action of a grant. */
export interface ActionGrant {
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
const FEW_GRANTS = 4;

export function byAction(grants: readonly Grant[]): ActionGrant[] {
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

type ByScope = Map<Scope, Grant[]>;

function newList(): Grant[] {
  spend(20);
  return [];
}

/** Tests a group's scopes: all of them, or only the `candidates` if those are fewer. */
function someScope(byScope: ByScope, candidates: () => Candidates, test: (scope: Scope) => boolean): boolean {
  const few = byScope.size > FEW_GRANTS ? candidates() : undefined;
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
  readonly #scopes = new Set<Scope>();
  readonly #scopeIndex = lazy(() => new ScopeIndex(this.#scopes));

  constructor(all: readonly ActionGrant[]) {
    for (const { action, grant } of all) {
      spend(4);
      this.#scopes.add(internScope(grant.scope));
      const group = this.#groups.getOrAdd(action, () => ({ action, grants: [] }));
      // A push onto an empty list would reserve room for seventeen.
      if (group.grants.length === 0) group.grants = [grant];
      else group.grants.push(grant);
    }
  }

  /** Tests the grants with this very action and scope. */
  someEqual({ action, grant }: ActionGrant, test: Test): boolean {
    const [group, scope] = [this.#groups.get(action), internScope(grant.scope)];
    if (group && group.grants.length > FEW_GRANTS) return someOf(this.#byScope(group).get(scope), action, test);
    return someOf(group?.grants, action, (each) => internScope(each.scope) === scope && test(each, action));
  }

  /** Tests the grants that take in all of `action`, and all of `scope` if one is given. */
  someIncluding(action: Pattern, scope: Scope | undefined, test: Test): boolean {
    return this.#groups.someIncluding(action, (group) => {
      const { grants, action: pattern } = group;
      if (!scope) return someOf(grants, pattern, test);
      const fits = (each: Scope): boolean => each === scope || scopeIncludes(each, scope);
      if (grants.length <= FEW_GRANTS) {
        return someOf(grants, pattern, (grant) => fits(internScope(grant.scope)) && test(grant, pattern));
      }
      const byScope = this.#byScope(group);
      const passes = (each: Scope): boolean => fits(each) && someOf(byScope.get(each), pattern, test);
      return passes(scope) || someScope(byScope, () => this.#scopeIndex().mayInclude(scope), passes);
    });
  }

  /** Tests the grants that share an action with `action`, but not those that are disjoint from an allow's `scope`. */
  someOverlapping(action: Pattern, scope: Scope | undefined, test: Test): boolean {
    return this.#groups.someOverlapping(action, (group) => {
      const { grants, action: pattern } = group;
      if (!scope) return someOf(grants, pattern, test);
      if (grants.length > FEW_GRANTS)
        return this.#overlapping(group)(scope).some((some) => someOf(some, pattern, test));
      return someOf(grants, pattern, (each) => !scopesExclude(scope, internScope(each.scope)) && test(each, pattern));
    });
  }

  readonly #byScope = memoize(({ grants }: Group): ByScope => {
    spend(30 + 4 * grants.length);
    const byScope: ByScope = new Map();
    for (const grant of grants) getOrAdd(byScope, internScope(grant.scope), newList).push(grant);
    return byScope;
  });

  /** Cached, because a wildcard's group is searched with the same scope for every permission of an entry. */
  readonly #overlapping = memoize((group: Group) =>
    memoize((scope: Scope): Grant[][] => {
      spend(40);
      const byScope = this.#byScope(group);
      const found = new Set<Grant[]>();
      const note = (each: Scope): boolean => {
        if (!scopesExclude(scope, each)) found.add(byScope.get(each) ?? []);
        return false;
      };
      someScope(byScope, () => this.#scopeIndex().mayOverlap(scope), note);
      return [...found];
    }),
  );
}
