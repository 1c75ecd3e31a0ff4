import type { Pattern } from "../engine/pattern.ts";
import { PatternIndex } from "../engine/pattern-index.ts";
import { lazy, memoize } from "../memoize.ts";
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

/** The claims to one action, by scope. */
interface Group {
  action: Pattern;
  byScope: Map<Bound[], Claim[]>;
}

/** Up to this many scopes of one action are simply tried. */
const FEW_SCOPES = 4;

export function byAction(claims: readonly Claim[]): Filed[] {
  spend(4 * claims.length);
  return claims.flatMap((claim) => claim.actions.map((action) => ({ action, claim })));
}

function someClaim(group: Group, scope: Bound[], test: Test): boolean {
  for (const claim of group.byScope.get(scope) ?? []) {
    spend(2);
    if (test(claim, group.action)) return true;
  }
  return false;
}

/** Tests the group's scopes: all of them, or only the `candidates` if those are fewer. */
function someScope({ byScope }: Group, test: (scope: Bound[]) => boolean, candidates?: () => Candidates): boolean {
  const few = byScope.size > FEW_SCOPES ? candidates?.() : undefined;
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
      spend(3);
      const scope = internScope(claim.bounds);
      this.#scopes.add(scope);
      const { byScope } = this.#groups.getOrAdd(action, () => {
        spend(12);
        return { action, byScope: new Map() };
      });
      const claims = byScope.get(scope);
      if (claims) claims.push(claim);
      else byScope.set(scope, [claim]);
    }
  }

  /** Tests the claims with this very action and scope. */
  someEqual({ action, claim }: Filed, test: Test): boolean {
    const group = this.#groups.get(action);
    return group !== undefined && someClaim(group, internScope(claim.bounds), test);
  }

  /** Tests the claims that take in all of `action`, and all of `scope` if one is given. */
  someIncluding(action: Pattern, scope: Bound[] | undefined, test: Test): boolean {
    return this.#groups.someIncluding(action, (group) => {
      if (!scope) return someScope(group, (each) => someClaim(group, each, test));
      const passes = (each: Bound[]): boolean => scopeIncludes(each, scope) && someClaim(group, each, test);
      return someClaim(group, scope, test) || someScope(group, passes, () => this.#scopeIndex().mayInclude(scope));
    });
  }

  /** Tests the claims that share an action with `action`, less those that an allow's `scope` keeps clear of. */
  someOverlapping(action: Pattern, scope: Bound[] | undefined, test: Test): boolean {
    return this.#groups.someOverlapping(action, (group) => {
      const passes = (each: Bound[]): boolean => someClaim(group, each, test);
      if (scope && group.byScope.size > FEW_SCOPES) return this.#scopesMet(group)(scope).some(passes);
      return someScope(group, (each) => !(scope && scopesExclude(scope, each)) && passes(each));
    });
  }

  /** Remembered, because a wildcard's group is searched with the same scope for every permission of an entry. */
  readonly #scopesMet = memoize((group: Group) =>
    memoize((scope: Bound[]): Bound[][] => {
      spend(20);
      const met = new Set<Bound[]>();
      const note = (each: Bound[]): boolean => {
        if (!scopesExclude(scope, each)) met.add(each);
        return false;
      };
      someScope(group, note, () => this.#scopeIndex().mayOverlap(scope));
      return [...met];
    }),
  );
}
