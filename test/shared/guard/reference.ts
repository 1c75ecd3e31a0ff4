/** The guard's comparison in its plainest form: everything with everything, and nothing remembered. */
import { includes, overlaps } from "../../../shared/engine/pattern.ts";
import { isEverything } from "../../../shared/guard/holdings.ts";
import { intersect, isEmpty, spans } from "../../../shared/guard/time-and-address.ts";
import { encloses } from "../../../shared/model/address.ts";
import { DELEGATIONS } from "../../../shared/model/permission.ts";
import { foldCase } from "../../../shared/model/text.ts";

const folded = ({ patterns }) => patterns.map((pattern) => pattern.map(foldCase));
const isCaseless = (pattern) => /^[ -@[-`{-~]*$/.test(pattern.join(""));

function boundIncludes(outer, inner) {
  if (outer.parameter !== inner.parameter) return false;
  const candidates = inner.ignoreCase && !outer.ignoreCase ? outer.patterns.filter(isCaseless) : outer.patterns;
  const wanted = outer.ignoreCase ? folded(inner) : inner.patterns;
  return wanted.every((pattern) => candidates.some((candidate) => includes(candidate, pattern)));
}

function boundsExclude(one, other) {
  if (one.parameter !== other.parameter) return false;
  const [ones, others] = [one, other].map((each) =>
    one.ignoreCase || other.ignoreCase ? folded(each) : each.patterns,
  );
  return ones.every((pattern) => !others.some((each) => overlaps(pattern, each)));
}

const scopeIncludes = (outer, inner) => outer.every((bound) => inner.some((other) => boundIncludes(bound, other)));
const scopesExclude = (allow, deny) =>
  deny.some((bound) => bound.patterns.length === 0 || allow.some((other) => boundsExclude(bound, other)));

const byAction = (claims) => claims.flatMap((claim) => claim.actions.map((action) => ({ action, claim })));
const including = (claims, action) => byAction(claims).filter((each) => includes(each.action, action));
const overlapping = (claims, action) => byAction(claims).filter((each) => overlaps(each.action, action));

const reaches = (outer, inner) =>
  isEmpty(inner.period) ||
  (spans(outer.period, inner.period) &&
    outer.addressLists.every((list) => inner.addressLists.some((other) => encloses(list, other))));

const staysWith = (own, allow, ofHolder) =>
  own.assigned === undefined ||
  own.assigned === allow.assigned ||
  (own.assigned === ofHolder.assigned && own.rule === ofHolder.rule);

function isEquallyRestricted(allow, restriction, target, isGain) {
  const { rule, bounds } = restriction.claim;
  const period = intersect(allow.claim.period, restriction.claim.period);
  if (isEmpty(period)) return true;
  const shared = includes(allow.action, restriction.action) ? restriction.action : allow.action;
  const own = [shared, restriction.action]
    .flatMap((action) => including(target.restrictions, action))
    .map(({ claim }) => claim)
    .filter((claim) => spans(claim.period, period) && (!isGain || staysWith(claim, allow.claim, restriction.claim)));
  const alsoDenies =
    scopesExclude(allow.claim.bounds, bounds) ||
    own.some((claim) => claim.rule.denies && scopeIncludes(claim.bounds, [...bounds, ...allow.claim.bounds]));
  const alsoRequires = (name) =>
    allow.claim.bounds.some(({ parameter }) => parameter === name) ||
    own.some((claim) => claim.rule.required.includes(name));
  return (!rule.denies || alsoDenies) && rule.required.every(alsoRequires);
}

export function findGap(holder, target, isGain) {
  const unrestricted = holder.restrictions.length === 0 && holder.allows.some(isEverything);
  for (const allow of byAction(target.allows)) {
    const { claim } = allow;
    const byNameOnly = !unrestricted && DELEGATIONS.map(foldCase).includes(allow.action.join("*"));
    const covering = including(holder.allows, allow.action).filter(
      (held) => !(byNameOnly && held.action.length > 1) && scopeIncludes(held.claim.bounds, claim.bounds),
    );
    if (covering.length === 0) return { claim, cause: "not-held" };
    const isMatched = (each) => isEquallyRestricted(allow, each, target, isGain(claim));
    if (!overlapping(holder.restrictions, allow.action).every(isMatched)) return { claim, cause: "restricted" };
    if (isGain(claim) && !covering.some((held) => reaches(held.claim, claim))) return { claim, cause: "beyond-reach" };
  }
  return undefined;
}

export function allowsUnder(allows, restrictions) {
  const bearsOn = (allow, { rule, bounds, period }) =>
    !isEmpty(intersect(allow.period, period)) && (rule.required.length > 0 || !scopesExclude(allow.bounds, bounds));
  return allows.filter((allow) =>
    allow.actions.some((action) => overlapping(restrictions, action).some(({ claim }) => bearsOn(allow, claim))),
  );
}

export const restrictionsOn = (restrictions, allows) =>
  restrictions.filter(({ actions }) => actions.some((action) => overlapping(allows, action).length > 0));
