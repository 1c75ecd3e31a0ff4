import { includes, overlaps, type Pattern } from "../engine/pattern.ts";
import { costOfMatch, toPatternSet } from "../engine/pattern-index.ts";
import type { Condition } from "../engine/rule.ts";
import { foldCase } from "../model/text.ts";
import { oncePerPair, oncePerWrite, spend } from "./budget.ts";

const CASELESS = /^[ -@[-`{-~]*$/;

/** Up to this many pairs of patterns, an index costs more than it saves. */
const FEW_PAIRS = 4;

function lengthOf(pattern: Pattern): number {
  return pattern.reduce((sum, piece) => sum + piece.length + 1, 0);
}

/** The steps of reading or copying `patterns` once. */
export function sizeOf(patterns: readonly Pattern[]): number {
  return patterns.reduce((sum, pattern) => sum + 2 * pattern.length + (lengthOf(pattern) >> 4), 1);
}

export const folded = oncePerWrite((patterns: Pattern[]): Pattern[] => {
  spend(2 * sizeOf(patterns));
  return patterns.map((pattern) => pattern.map(foldCase));
});

const caseless = oncePerWrite((patterns: Pattern[]): Pattern[] => {
  spend(sizeOf(patterns));
  return patterns.filter((pattern) => CASELESS.test(pattern.join("")));
});

const indexOf = oncePerWrite((patterns: Pattern[]) => toPatternSet(patterns, spend));

const indexIncludes = oncePerPair((outer: Pattern[], inner: Pattern[]): boolean => {
  const index = indexOf(outer);
  return inner.every((pattern) => index.someIncluding(pattern, Boolean));
});

const indexOverlaps = oncePerPair((more: Pattern[], fewer: Pattern[]): boolean => {
  const index = indexOf(more);
  return fewer.some((pattern) => index.someOverlapping(pattern, Boolean));
});

function metered(compare: typeof includes, one: Pattern, other: Pattern): boolean {
  spend(costOfMatch(one, lengthOf(other)) + costOfMatch(other, lengthOf(one)));
  return compare(one, other);
}

function boundIncludes(outer: Bound, inner: Bound): boolean {
  if (outer.parameter !== inner.parameter) return false;
  spend(2);
  // Where only the inner one ignores case, just a pattern without letters takes all of its spellings.
  const candidates = inner.ignoreCase && !outer.ignoreCase ? caseless(outer.patterns) : outer.patterns;
  const wanted = outer.ignoreCase ? folded(inner.patterns) : inner.patterns;
  if (candidates.length * wanted.length > FEW_PAIRS) return indexIncludes(candidates, wanted);
  return wanted.every((pattern) => candidates.some((candidate) => metered(includes, candidate, pattern)));
}

function boundsExclude(one: Bound, other: Bound): boolean {
  if (one.parameter !== other.parameter) return false;
  spend(2);
  const ignoreCase = one.ignoreCase || other.ignoreCase;
  const ones = ignoreCase ? folded(one.patterns) : one.patterns;
  const others = ignoreCase ? folded(other.patterns) : other.patterns;
  const [more, fewer] = ones.length > others.length ? [ones, others] : [others, ones];
  if (more.length * fewer.length > FEW_PAIRS) return !indexOverlaps(more, fewer);
  return !fewer.some((pattern) => more.some((each) => metered(overlaps, pattern, each)));
}

type Comparison = (one: Bound[], other: Bound[]) => boolean;

/** All permissions of an entry share its scope. A comparison of single keys is quicker than remembering it. */
function oncePerScopes(compare: Comparison): Comparison {
  const counted: Comparison = (one, other) => {
    spend(1 + ((one.length * other.length) >> 2));
    return compare(one, other);
  };
  const remembered = oncePerPair(counted);
  return (one, other) => {
    spend(1);
    return (one.length * other.length > 2 ? remembered : counted)(one, other);
  };
}

/** Whether every request that fits all of `inner` fits all of `outer`. False where that cannot be shown. */
export const scopeIncludes = oncePerScopes((outer, inner) =>
  outer.every((bound) => inner.some((other) => boundIncludes(bound, other))),
);

/** Whether no request fits both an allow's scope and a deny's. False where that cannot be shown. */
export const scopesExclude = oncePerScopes((allow, deny) =>
  deny.some((bound) => bound.patterns.length === 0 || allow.some((other) => boundsExclude(bound, other))),
);

/** The scope of the requests that fit both. */
export const intersectScopes = oncePerPair((one: Bound[], other: Bound[]): Bound[] => {
  spend(4 + one.length + other.length);
  return [...one, ...other];
});

export function textOfScope(bounds: Bound[]): string {
  for (const { patterns } of bounds) spend(4 + sizeOf(patterns));
  return JSON.stringify(bounds);
}

const firstWithText = oncePerWrite((_: string): { bounds?: Bound[] } => ({}));

/** One array for all equal scopes, so that what is known of one is known of all. */
export const internScope = oncePerWrite((bounds: Bound[]): Bound[] => {
  const first = firstWithText(textOfScope(bounds));
  first.bounds ??= bounds;
  return first.bounds;
});

/** A scope key whose variables are settled. */
export type Bound = Omit<Condition, "templates">;
