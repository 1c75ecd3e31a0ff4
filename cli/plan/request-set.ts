/**
 * The guard asks only whether one grant covers another. A plan must also name the requests that differ, so it turns
 * the guard's grants into sets that can be intersected and printed. The guard's functions compare them.
 */
import { pathTo } from "../../shared/engine/closure.ts";
import { parsePattern } from "../../shared/engine/pattern.ts";
import { patternsFor, type Rule, type Variables } from "../../shared/engine/rule.ts";
import { DEFAULT_POLICY_RULES, type Grant } from "../../shared/guard/holdings.ts";
import { type ResolvedCondition, scopeIncludes, scopesExclude } from "../../shared/guard/scopes.ts";
import { getOrAdd, memoize } from "../../shared/model/memoize.ts";
import { foldCase } from "../../shared/model/text.ts";
import { describeValue } from "../io/describe.ts";

/** A permission, as a condition on the request's action. */
interface ActionCondition extends ResolvedCondition {
  name: string;
}

/** One key of a scope. `name` and `texts` are its `parameter` and `patterns` as they were written. */
export interface ScopeCondition extends ResolvedCondition {
  name: string;
  texts: string[];
}

/** The requests that fit all of `actions` and `scope`, and lack the parameters `without`. */
export interface RequestSet {
  actions: ActionCondition[];
  scope: ScopeCondition[];
  without: string[];
}

export function toActionCondition({ permission, actions }: Pick<Grant, "permission" | "actions">): ActionCondition {
  return { name: permission, parameter: "action", ignoreCase: false, patterns: actions };
}

/** A grant's own `scope` has lost the spelling and the order of the values, which the report shows. */
function scopeAsWritten({ entry }: Rule, user: Variables): ScopeCondition[] {
  return Object.entries(entry.scope).map(([name, values]) => {
    const key = { parameter: foldCase(name), ignoreCase: entry.ignoreCase === true };
    const resolve = (text: string) => patternsFor({ ...key, patterns: [], templates: [parsePattern(text)] }, user);
    const texts = values.filter((text) => resolve(text).length > 0);
    return { ...key, name, texts, patterns: texts.flatMap(resolve) };
  });
}

/** The requests that each allow matches, and the roles that lead to it. The default policy comes last. */
export function allowedBy(allows: Grant[], user: Variables): (RequestSet & { roles: string[] })[] {
  const scopeOf = memoize((rule: Rule) => scopeAsWritten(rule, user));
  const rank = ({ rule }: Grant): number => Number(DEFAULT_POLICY_RULES.includes(rule));
  return allows
    .toSorted((one, other) => rank(one) - rank(other))
    .map((grant) => ({
      actions: [toActionCondition(grant)],
      scope: scopeOf(grant.rule),
      without: [],
      roles: pathTo(grant.member),
    }));
}

/** The requests that lack a required parameter or match a deny, entry by entry. */
export function refusedBy(restrictions: Grant[], user: Variables): RequestSet[] {
  const byRule = new Map<Rule, ActionCondition[][]>();
  for (const grant of restrictions) getOrAdd(byRule, grant.rule, () => []).push([toActionCondition(grant)]);
  return [...byRule].flatMap(([rule, permissions]) => {
    // The service supplies the organization to every request.
    const required = (rule.entry.required ?? []).filter((name) => foldCase(name) !== "organizationid");
    const scope = scopeAsWritten(rule, user);
    return [
      ...permissions.flatMap((actions) => required.map((name) => ({ actions, scope: [], without: [name] }))),
      ...(rule.denies ? permissions.map((actions) => ({ actions, scope, without: [] })) : []),
    ];
  });
}

/** Whether every request of `inner` is in `outer`. False where that cannot be shown. */
export function covers(outer: RequestSet, inner: RequestSet): boolean {
  return (
    scopeIncludes(outer.actions, inner.actions) &&
    scopeIncludes(outer.scope, inner.scope) &&
    outer.without.every((name) => inner.without.some((each) => foldCase(each) === foldCase(name)))
  );
}

/** Whether no request is in both. False where that cannot be shown. */
export function excludes(allow: RequestSet, other: RequestSet): boolean {
  const lacksParameterOf = (one: RequestSet, two: RequestSet): boolean =>
    one.without.some((name) => two.scope.some(({ parameter }) => parameter === foldCase(name)));
  return (
    scopesExclude(allow.actions, other.actions) ||
    scopesExclude(allow.scope, other.scope) ||
    lacksParameterOf(allow, other) ||
    lacksParameterOf(other, allow)
  );
}

export function intersect(one: RequestSet, other: RequestSet): RequestSet {
  return {
    actions: [...one.actions, ...other.actions],
    scope: [...one.scope, ...other.scope],
    without: [...one.without, ...other.without],
  };
}

/** Leaves out each condition that another implies. */
function narrowest<Condition extends ResolvedCondition>(conditions: Condition[]): Condition[] {
  let kept: Condition[] = [];
  for (const next of conditions) {
    if (!scopeIncludes([next], kept)) kept = [...kept.filter((each) => !scopeIncludes([each], [next])), next];
  }
  return kept;
}

export function describeRequests({ actions, scope, without }: RequestSet): string {
  const names = narrowest(actions).map(({ name }) => describeValue(name));
  const keys = narrowest(scope).map(
    ({ name, texts, ignoreCase }) => `${name}=${texts.map(describeValue).join("|")}${ignoreCase ? " (any case)" : ""}`,
  );
  return [names.join(" & "), ...keys, ...without.map((name) => `without ${name}`)].join(" ");
}
