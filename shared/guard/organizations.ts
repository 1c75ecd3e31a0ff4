/** An entry means something else in another organization. Here the caller's and the target's get one meaning. */
import { meansSubject } from "../engine/rule.ts";
import { namesDirectoryAction } from "../engine/vocabulary.ts";
import { getOrAdd } from "../model/memoize.ts";
import { spend } from "./budget.ts";
import { GRANT_STEPS, type Grant, type Holdings, withAllows } from "./holdings.ts";
import type { Bound } from "./scopes.ts";

export interface Organizations {
  /** The caller's. */
  own: string;
  /** The target's, which is that one or lies below it. */
  actedIn: string;
}

/** No entry can name this parameter, so only a bound that was added here includes another. */
const HOLDERS_ORGANIZATION = "\0organization";

function exactly(parameter: string, value: string): Bound {
  return { parameter, ignoreCase: false, patterns: [[value]] };
}

function withBounds(grant: Grant, bounds: Bound[]): Grant {
  spend(GRANT_STEPS);
  return { ...grant, bounds, boundsAsHeld: grant.boundsAsHeld ?? grant.bounds };
}

/** The grants of one entry share their bounds, and go on doing so. */
export function oncePerEntry<Result>(work: (grant: Grant) => Result): (grant: Grant) => Result {
  const known = new Map<Bound[], Result>();
  return (grant) =>
    getOrAdd(known, grant.bounds, () => {
      spend(6 + 3 * grant.bounds.length);
      return work(grant);
    });
}

/** Whether the grant is to one of the directory's own permissions. */
export function namesDirectory({ actions }: Grant): boolean {
  spend(actions[0]?.length === 1 ? 1 : 30);
  return actions.some(namesDirectoryAction);
}

/** `${subject.username}` names a user of the holder's own organization, and plain text a user of any. So such an allow is two. */
export function asHeldIn(organizationId: string, holdings: Holdings): Holdings {
  const split = oncePerEntry(({ rule: { conditions }, bounds }): Bound[][] => {
    const plain = bounds.map((bound, at) => {
      const condition = conditions[at];
      return condition && meansSubject(condition, conditions) ? { ...bound, patterns: condition.patterns } : bound;
    });
    const atHome = [...bounds, exactly(HOLDERS_ORGANIZATION, organizationId)];
    return plain.every(({ patterns }) => patterns.length > 0) ? [atHome, plain] : [atHome];
  });
  const namesSubject = oncePerEntry(
    ({ rule: { conditions, denies }, bounds }) =>
      !denies &&
      bounds.length === conditions.length &&
      conditions.some((condition) => meansSubject(condition, conditions)),
  );
  const isAffected = (grant: Grant): boolean => grant.bounds.length > 0 && namesSubject(grant) && namesDirectory(grant);
  return withAllows(holdings, (allows) => {
    spend(allows.length);
    if (!allows.some(isAffected)) return allows;
    return allows.flatMap((grant) =>
      isAffected(grant) ? split(grant).map((bounds) => withBounds(grant, bounds)) : grant,
    );
  });
}

/** For a key of the caller's own. It never outdoes its owner, so its plain text may stand for the owner's variable. */
export function onlyIn(organizationId: string, holdings: Holdings): Holdings {
  const boundsOf = oncePerEntry(({ bounds }) => [...bounds, exactly(HOLDERS_ORGANIZATION, organizationId)]);
  return withAllows(holdings, (allows) => allows.map((grant) => withBounds(grant, boundsOf(grant))));
}

const hasSubuser = ({ bounds }: Grant): boolean => bounds.some(({ parameter }) => parameter === "subuser");

/**
 * The target in the caller's terms, each of which must be covered. In its own organization the target acts without
 * `SUBUSER`, so its denies on that parameter do not bind it there, where the caller's do bind the caller.
 */
export function viewsOf(target: Holdings, { own, actedIn }: Organizations): Holdings[] {
  const view = asHeldIn(actedIn, target);
  if (own === actedIn) return [view];
  const restrictions = view.restrictions.filter(
    (grant) => !hasSubuser(grant) || grant.rule.required.includes("subuser"),
  );
  if (restrictions.length === view.restrictions.length) return [view];
  const boundsOf = oncePerEntry(({ bounds }) => [...bounds, exactly("subuser", actedIn)]);
  const allows = view.allows.filter((grant) => !hasSubuser(grant)).map((grant) => withBounds(grant, boundsOf(grant)));
  return [view, { allows, restrictions }];
}
