/** The guard's comparison in its plainest form: everything with everything, and nothing remembered. */
import { includes, overlaps } from "../../../shared/engine/pattern.ts";
import { isEverything } from "../../../shared/guard/holdings.ts";
import { intersect, isEmpty, spans } from "../../../shared/guard/time-and-address.ts";
import { encloses } from "../../../shared/model/address.ts";
import { DELEGATIONS } from "../../../shared/model/permission.ts";
import { foldCase } from "../../../shared/model/text.ts";

const folded = ({ patterns }) => patterns.map((pattern) => pattern.map(foldCase));
const isCaseless = (pattern) => /^[ -@[-`{-~]*$/.test(pattern.join(""));

function conditionIncludes(outer, inner) {
  if (outer.parameter !== inner.parameter) return false;
  const candidates = inner.ignoreCase && !outer.ignoreCase ? outer.patterns.filter(isCaseless) : outer.patterns;
  const wanted = outer.ignoreCase ? folded(inner) : inner.patterns;
  return wanted.every((pattern) => candidates.some((candidate) => includes(candidate, pattern)));
}

function conditionsExclude(one, other) {
  if (one.parameter !== other.parameter) return false;
  const [ones, others] = [one, other].map((each) =>
    one.ignoreCase || other.ignoreCase ? folded(each) : each.patterns,
  );
  return ones.every((pattern) => !others.some((each) => overlaps(pattern, each)));
}

const scopeIncludes = (outer, inner) =>
  outer.every((condition) => inner.some((other) => conditionIncludes(condition, other)));
const scopesExclude = (allow, deny) =>
  deny.some(
    (condition) => condition.patterns.length === 0 || allow.some((other) => conditionsExclude(condition, other)),
  );

const byAction = (grants) => grants.flatMap((grant) => grant.actions.map((action) => ({ action, grant })));
const including = (grants, action) => byAction(grants).filter((each) => includes(each.action, action));
const overlapping = (grants, action) => byAction(grants).filter((each) => overlaps(each.action, action));

const coversTimeAndAddress = (outer, inner) =>
  isEmpty(inner.period) ||
  (spans(outer.period, inner.period) &&
    outer.addressLists.every((list) => inner.addressLists.some((other) => encloses(list, other))));

const staysWith = (own, allow, ofHolder) =>
  own.assigned === undefined ||
  own.assigned === allow.assigned ||
  (own.assigned === ofHolder.assigned && own.rule === ofHolder.rule);

function isEquallyRestricted(allow, restriction, target, isGain) {
  const { rule, scope } = restriction.grant;
  const period = intersect(allow.grant.period, restriction.grant.period);
  if (isEmpty(period)) return true;
  const shared = includes(allow.action, restriction.action) ? restriction.action : allow.action;
  const own = [shared, restriction.action]
    .flatMap((action) => including(target.restrictions, action))
    .map(({ grant }) => grant)
    .filter((grant) => spans(grant.period, period) && (!isGain || staysWith(grant, allow.grant, restriction.grant)));
  const alsoDenies =
    scopesExclude(allow.grant.scope, scope) ||
    own.some((grant) => grant.rule.denies && scopeIncludes(grant.scope, [...scope, ...allow.grant.scope]));
  const alsoRequires = (name) =>
    allow.grant.scope.some(({ parameter }) => parameter === name) ||
    own.some((grant) => grant.rule.required.includes(name));
  return (!rule.denies || alsoDenies) && rule.required.every(alsoRequires);
}

export function findUncovered(holder, target, isGain) {
  const unrestricted = holder.restrictions.length === 0 && holder.allows.some(isEverything);
  for (const allow of byAction(target.allows)) {
    const { grant } = allow;
    const byNameOnly = !unrestricted && DELEGATIONS.map(foldCase).includes(allow.action.join("*"));
    const covering = including(holder.allows, allow.action).filter(
      (held) => !(byNameOnly && held.action.length > 1) && scopeIncludes(held.grant.scope, grant.scope),
    );
    if (covering.length === 0) return { grant, cause: "not-held" };
    const isMatched = (each) => isEquallyRestricted(allow, each, target, isGain(grant));
    if (!overlapping(holder.restrictions, allow.action).every(isMatched)) return { grant, cause: "restricted" };
    if (isGain(grant) && !covering.some((held) => coversTimeAndAddress(held.grant, grant)))
      return { grant, cause: "time-or-address" };
  }
  return undefined;
}

export function allowsUnder(allows, restrictions) {
  const bearsOn = (allow, { rule, scope, period }) =>
    !isEmpty(intersect(allow.period, period)) && (rule.required.length > 0 || !scopesExclude(allow.scope, scope));
  return allows.filter((allow) =>
    allow.actions.some((action) => overlapping(restrictions, action).some(({ grant }) => bearsOn(allow, grant))),
  );
}

export const restrictionsOn = (restrictions, allows) =>
  restrictions.filter(({ actions }) => actions.some((action) => overlapping(allows, action).length > 0));
