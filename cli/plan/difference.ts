import { ANYTHING } from "../../shared/engine/pattern.ts";
import type { Subject } from "../../shared/engine/subject.ts";
import { allowsOnlyIn, restrictionsOnlyIn } from "../../shared/guard/guard.ts";
import { type Holdings, holdingsOfSubject, usableAt } from "../../shared/guard/holdings.ts";
import { scopeIncludes } from "../../shared/guard/scopes.ts";
import type { Address } from "../../shared/model/address.ts";
import { foldCase } from "../../shared/model/text.ts";
import { type Example, findExample } from "./examples.ts";
import {
  allowedBy,
  covers,
  describeRequests,
  excludes,
  intersect,
  type RequestSet,
  refusedBy,
  type ScopeCondition,
} from "./request-set.ts";

/** Access that a user has with one state of the roles, and lacks with the other. */
export interface Difference {
  access: string;
  /** Parts of `access` that another allow or a deny names. If they change too, that is a difference of its own. */
  except: string[];
  /** The engine has decided some request within it differently. Otherwise a difference could not be ruled out. */
  certain: boolean;
  /** The roles that lead to the allow. */
  roles: string[];
}

/** The grants that count for a request at `time`, from `address`. */
export function holdingsAt(subject: Subject, time: number, address: Address | undefined): Holdings {
  const { allows, restrictions } = usableAt(holdingsOfSubject(subject, time), time, address);
  return { allows, restrictions: restrictions.filter(({ period }) => period.from <= time) };
}

/** A request without a required parameter is refused, which comes to the same as the condition `name=*`. */
function withRequired(set: RequestSet, refused: RequestSet[]): RequestSet {
  const conditions = refused
    .flatMap(({ without, actions }) => (without.length > 0 && scopeIncludes(actions, set.actions) ? without : []))
    .map((name) => ({ name, parameter: foldCase(name), ignoreCase: false, texts: ["*"], patterns: [ANYTHING] }));
  return { ...set, scope: [...set.scope, ...conditions] };
}

function keepValues(condition: ScopeCondition, keep: (position: number) => boolean): ScopeCondition {
  return {
    ...condition,
    texts: condition.texts.filter((_, at) => keep(at)),
    patterns: condition.patterns.filter((_, at) => keep(at)),
  };
}

/** Drops each scope value whose requests are none, or are all in one of `others`. Undefined if nothing is left. */
function subtract(set: RequestSet, others: RequestSet[]): RequestSet | undefined {
  const isGone = (part: RequestSet): boolean => excludes(part, part) || others.some((other) => covers(other, part));
  if (isGone(set)) return undefined;
  let { scope } = set;
  for (const [index, condition] of set.scope.entries()) {
    const left = keepValues(condition, (position) => {
      const oneValue = keepValues(condition, (each) => each === position);
      return !isGone({ ...set, scope: scope.with(index, oneValue) });
    });
    if (left.patterns.length === 0) return undefined;
    scope = scope.with(index, left);
  }
  return { ...set, scope };
}

/** What `to` allows and `from` does not: its new allows, and its allows where a restriction has gone. */
export function differences(
  from: Holdings,
  to: Holdings,
  user: Subject["user"],
  differs: (example: Example) => boolean,
): Difference[] {
  const [added, removed] = [allowsOnlyIn(to, from), restrictionsOnlyIn(from, to)];
  if (added.length === 0 && removed.length === 0) return [];
  const [allowedBefore, allowed] = [allowedBy(from.allows, user), allowedBy(to.allows, user)];
  const refused = refusedBy(to.restrictions, user);
  const candidates = [
    ...allowedBy(added, user).map((allow) => ({ allow, whole: allow, had: allowedBefore })),
    ...refusedBy(removed, user).flatMap((freed) =>
      allowed
        .filter((allow) => !excludes(allow, freed))
        .map((allow) => ({ allow, whole: intersect(allow, freed), had: [] })),
    ),
  ];
  const found: Difference[] = [];
  const reportedInFull: RequestSet[] = [];
  for (const { allow, whole, had } of candidates) {
    const { roles } = allow;
    const overlapping = (others: RequestSet[]): RequestSet[] => others.filter((other) => !excludes(allow, other));
    const [blocked, held] = [overlapping(refused), overlapping(had)];
    const open = subtract(withRequired(whole, blocked), blocked);
    if (!open || held.some((other) => covers(other, open))) continue;

    const gained = subtract(open, held);
    if (!gained) {
      // Each value was allowed alone. An allow needs all of a request's values, so one with several may differ.
      const access = `${describeRequests(open)}, for several values in one request`;
      found.push({ access, except: [], certain: false, roles });
    } else if (!reportedInFull.some((wider) => covers(wider, gained))) {
      const except = new Set([...held, ...blocked].filter((other) => !excludes(gained, other)).map(describeRequests));
      const certain = typeof findExample(gained, refused, differs) === "object";
      found.push({ access: describeRequests(gained), except: [...except], certain, roles });
      if (certain && except.size === 0) reportedInFull.push(gained);
    }
  }
  return found;
}
