import { includes, matches, overlaps, type Pattern } from "../engine/pattern.ts";
import { costOfMatch, toPatternSet } from "../engine/pattern-index.ts";
import type { Condition } from "../engine/rule.ts";
import { foldCase } from "../model/text.ts";
import { oncePerPair, oncePerWrite, spend } from "./budget.ts";

/** One key of a scope, with its `${subject.…}` variables filled in. */
export type ResolvedCondition = Omit<Condition, "templates">;

/** A request fits a scope if it meets all of the conditions. */
export type Scope = ResolvedCondition[];

/** ASCII without letters, which reads the same in any case. */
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

export function conditionMatches({ patterns, ignoreCase }: ResolvedCondition, value: string): boolean {
  const text = ignoreCase ? foldCase(value) : value;
  return patterns.some((pattern) => matches(pattern, text));
}

function conditionIncludes(outer: ResolvedCondition, inner: ResolvedCondition): boolean {
  if (outer.parameter !== inner.parameter) return false;
  spend(2);
  // If only `inner` ignores case, it matches every spelling, and only a pattern without letters includes them all.
  const candidates = inner.ignoreCase && !outer.ignoreCase ? caseless(outer.patterns) : outer.patterns;
  const wanted = outer.ignoreCase ? folded(inner.patterns) : inner.patterns;
  if (candidates.length * wanted.length > FEW_PAIRS) return indexIncludes(candidates, wanted);
  return wanted.every((pattern) => candidates.some((candidate) => metered(includes, candidate, pattern)));
}

function conditionsExclude(one: ResolvedCondition, other: ResolvedCondition): boolean {
  if (one.parameter !== other.parameter) return false;
  spend(2);
  const ignoreCase = one.ignoreCase || other.ignoreCase;
  const ones = ignoreCase ? folded(one.patterns) : one.patterns;
  const others = ignoreCase ? folded(other.patterns) : other.patterns;
  const [more, fewer] = ones.length > others.length ? [ones, others] : [others, ones];
  if (more.length * fewer.length > FEW_PAIRS) return !indexOverlaps(more, fewer);
  return !fewer.some((pattern) => more.some((each) => metered(overlaps, pattern, each)));
}

type Comparison = (one: Scope, other: Scope) => boolean;

/** Caches results, since all permissions of an entry share its scope. Tiny scopes are quicker to compare again. */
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
  outer.every((condition) => inner.some((other) => conditionIncludes(condition, other))),
);

/** Whether no request fits both an allow's scope and a deny's. False where that cannot be shown. */
export const scopesExclude = oncePerScopes((allow, deny) =>
  deny.some(
    (condition) => condition.patterns.length === 0 || allow.some((other) => conditionsExclude(condition, other)),
  ),
);

/** The scope of the requests that fit both. */
export const intersectScopes = oncePerPair((one: Scope, other: Scope): Scope => {
  spend(4 + one.length + other.length);
  return [...one, ...other];
});

export function textOfScope(scope: Scope): string {
  for (const { patterns } of scope) spend(4 + sizeOf(patterns));
  return JSON.stringify(scope);
}

const firstWithText = oncePerWrite((_: string): { scope?: Scope } => ({}));

/** Gives the same array for equal scopes, so that results cached by identity serve them all. */
export const internScope = oncePerWrite((scope: Scope): Scope => {
  const first = firstWithText(textOfScope(scope));
  first.scope ??= scope;
  return first.scope;
});
