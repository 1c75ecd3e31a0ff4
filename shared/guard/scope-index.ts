import type { Pattern } from "../engine/pattern.ts";
import { PatternIndex } from "../engine/pattern-index.ts";
import { getOrAdd, memoize } from "../model/memoize.ts";
import { spend } from "./budget.ts";
import { folded, type Scope } from "./scopes.ts";

/** The scopes that a search has found. One scope may be in several of the lists. */
export interface Candidates {
  lists: Scope[][];
  count: number;
}

/** The scopes that have the same keys. */
interface Shape {
  parameters: string[];
  scopes: Scope[];
  /** Values are indexed in lower case, so a search misses nothing, whether or not a condition ignores case. */
  byValue(parameter: string): PatternIndex<Scope[]>;
}

function toShape(parameters: string[]): Shape {
  spend(40);
  const scopes: Scope[] = [];
  const byValue = memoize((parameter: string) => {
    const index = new PatternIndex<Scope[]>(spend);
    for (const scope of scopes) {
      spend(scope.length);
      for (const { patterns } of scope.filter((condition) => condition.parameter === parameter)) {
        for (const pattern of folded(patterns)) index.getOrAdd(pattern, () => []).push(scope);
      }
    }
    return index;
  });
  return { parameters, scopes, byValue };
}

/** The smaller of `best` and what `search` finds. The search stops as soon as it cannot be the smaller. */
function fewerOf(best: Candidates, search: (add: (list: Scope[]) => boolean) => boolean): Candidates {
  const found: Candidates = { lists: [], count: 0 };
  const isNoBetter = search((list) => {
    spend(2);
    found.lists.push(list);
    found.count += list.length;
    return found.count >= best.count;
  });
  return isNoBetter ? best : found;
}

function hasWildcard(patterns: Pattern[]): boolean {
  spend(1 + (patterns.length >> 3));
  return patterns.some((pattern) => pattern.length > 1);
}

/** Narrows many scopes down to those that are worth comparing with a given one, by its most selective key. */
export class ScopeIndex {
  readonly #shapes = new Map<string, Shape>();

  constructor(scopes: Iterable<Scope>) {
    for (const scope of scopes) {
      spend(4 + 4 * scope.length);
      const parameters = scope.map(({ parameter }) => parameter).sort();
      getOrAdd(this.#shapes, parameters.join("\n"), () => toShape(parameters)).scopes.push(scope);
    }
  }

  /** Every scope that includes `inner`, and perhaps others. */
  readonly mayInclude = memoize((inner: Scope): Candidates => {
    const named = new Set(inner.map(({ parameter }) => parameter));
    return this.#fromEachShape(inner, ({ parameters, byValue }, all) => {
      if (!parameters.every((parameter) => named.has(parameter))) return undefined;
      // `inner` may have two conditions on one parameter. A scope that includes either of them is a candidate.
      let best = all;
      for (const parameter of parameters) {
        const lists = inner
          .filter((condition) => condition.parameter === parameter)
          .map(({ patterns }) => folded(patterns));
        const length = Math.min(...lists.map((patterns) => patterns.length));
        spend(4 + inner.length);
        for (let at = 0; at < length && best.count > 1; at++) {
          best = fewerOf(best, (add) =>
            lists.some((each) => byValue(parameter).someIncluding(each[at] as Pattern, add)),
          );
        }
      }
      return best;
    });
  });

  /** Every scope that shares a request with `other`, and perhaps others. */
  readonly mayOverlap = memoize((other: Scope): Candidates => {
    // Plain values first: once they have found few, a search for a wildcard is given up early.
    const conditions = [false, true].flatMap((kind) => other.filter(({ patterns }) => hasWildcard(patterns) === kind));
    return this.#fromEachShape(other, ({ parameters, byValue }, all) => {
      let best = all;
      for (const { parameter, patterns } of conditions) {
        spend(1 + (parameters.length >> 2));
        if (best.count <= 1 || !parameters.includes(parameter)) continue;
        best = fewerOf(best, (add) => folded(patterns).some((each) => byValue(parameter).someOverlapping(each, add)));
      }
      return best;
    });
  });

  #fromEachShape(scope: Scope, narrow: (shape: Shape, all: Candidates) => Candidates | undefined): Candidates {
    spend(20 + 2 * scope.length);
    const found: Candidates = { lists: [], count: 0 };
    for (const shape of this.#shapes.values()) {
      spend(1 + (shape.parameters.length >> 1));
      const some = narrow(shape, { lists: [shape.scopes], count: shape.scopes.length });
      for (const list of some?.lists ?? []) found.lists.push(list);
      found.count += some?.count ?? 0;
    }
    return found;
  }
}
