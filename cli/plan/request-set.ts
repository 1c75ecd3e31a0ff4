import { includes, overlaps, type Pattern, parsePattern } from "../../shared/engine/pattern.ts";
import { patternsFor, type Rule, type Variables } from "../../shared/engine/rule.ts";
import { actionPatterns } from "../../shared/engine/vocabulary.ts";
import { scopeIncludes, scopesExclude } from "../../shared/guard/scopes.ts";
import { foldCase } from "../../shared/model/text.ts";
import { describeValue } from "../io/describe.ts";

/** One key of a scope. `texts` are the `patterns` as they were written. */
export interface Bound {
  name: string;
  parameter: string;
  ignoreCase: boolean;
  texts: string[];
  patterns: Pattern[];
}

export interface Action {
  name: string;
  patterns: Pattern[];
}

/** The requests that fit all of `actions` and `bounds`, and lack the parameters `without`. */
export interface Region {
  actions: Action[];
  bounds: Bound[];
  without: string[];
}

/** What counts for a user at one time and address. An allow's `roles` are the path to its entry. */
export interface Standing {
  allows: (Region & { roles: string[] })[];
  /** Denies, and requests that lack a required parameter. */
  blocks: Region[];
}

export function toAction(name: string): Action {
  return { name, patterns: actionPatterns(name) };
}

/** A rule's regions, one for each permission. */
export function regionsOf({ entry }: Rule, user: Variables): { matched: Region[]; lacking: Region[] } {
  const ignoreCase = entry.ignoreCase === true;
  const bounds = Object.entries(entry.scope).map(([name, values]): Bound => {
    const parameter = foldCase(name);
    const filled = values.flatMap((text) =>
      patternsFor({ parameter, ignoreCase, patterns: [], templates: [parsePattern(text)] }, user).map((pattern) => ({
        text,
        pattern,
      })),
    );
    return {
      name,
      parameter,
      ignoreCase,
      texts: filled.map(({ text }) => text),
      patterns: filled.map(({ pattern }) => pattern),
    };
  });
  const actions = entry.permissions.map((name) => [toAction(name)]);
  // The service supplies the organization to every request.
  const required = (entry.required ?? []).filter((name) => foldCase(name) !== "organizationid");
  return {
    matched: actions.map((each) => ({ actions: each, bounds, without: [] })),
    lacking: actions.flatMap((each) => required.map((name) => ({ actions: each, bounds: [], without: [name] }))),
  };
}

function actionIncludes(outer: Action, inner: Action): boolean {
  return inner.patterns.every((pattern) => outer.patterns.some((each) => includes(each, pattern)));
}

export function coversActions(outer: Region, inner: Region): boolean {
  return outer.actions.every((action) => inner.actions.some((each) => actionIncludes(action, each)));
}

/** False where that cannot be shown. */
export function covers(outer: Region, inner: Region): boolean {
  return (
    coversActions(outer, inner) &&
    scopeIncludes(outer.bounds, inner.bounds) &&
    outer.without.every((name) => inner.without.some((each) => foldCase(each) === foldCase(name)))
  );
}

/** Whether no request lies in both. False where that cannot be shown. */
export function excludes(allow: Region, other: Region): boolean {
  const meet = (one: Action, two: Action): boolean =>
    one.patterns.some((pattern) => two.patterns.some((each) => overlaps(pattern, each)));
  const needsAbsent = (one: Region, two: Region): boolean =>
    one.without.some((name) => two.bounds.some(({ parameter }) => parameter === foldCase(name)));
  return (
    allow.actions.some((one) => other.actions.some((two) => !meet(one, two))) ||
    scopesExclude(allow.bounds, other.bounds) ||
    needsAbsent(allow, other) ||
    needsAbsent(other, allow)
  );
}

export function intersect(one: Region, other: Region): Region {
  return {
    actions: [...one.actions, ...other.actions],
    bounds: [...one.bounds, ...other.bounds],
    without: [...one.without, ...other.without],
  };
}

/** Leaves out each item that says no more than another. */
function narrowest<Item>(items: Item[], isWider: (one: Item, other: Item) => boolean): Item[] {
  return items.reduce<Item[]>(
    (kept, item) =>
      kept.some((each) => isWider(item, each)) ? kept : [...kept.filter((each) => !isWider(each, item)), item],
    [],
  );
}

export function describeRegion({ actions, bounds, without }: Region): string {
  const names = narrowest(actions, actionIncludes).map(({ name }) => describeValue(name));
  const scope = narrowest(bounds, (one, other) => scopeIncludes([one], [other])).map(
    ({ name, texts, ignoreCase }) => `${name}=${texts.map(describeValue).join("|")}${ignoreCase ? " (any case)" : ""}`,
  );
  return [names.join(" & "), ...scope, ...without.map((name) => `without ${name}`)].join(" ");
}
