/** An entry means something else in another organization. Here the caller's and the target's get one meaning. */
import { meansSubject } from "../engine/rule.ts";
import { namesDirectoryAction } from "../engine/vocabulary.ts";
import type { Bound, Claim, Holdings } from "./holdings.ts";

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

function withBounds(claim: Claim, bounds: Bound[]): Claim {
  return { ...claim, bounds, boundsAsHeld: claim.boundsAsHeld ?? claim.bounds };
}

/** The claims of one entry share their bounds, and go on doing so. */
function oncePerEntry<Result>(work: (claim: Claim) => Result): (claim: Claim) => Result {
  const known = new Map<Bound[], Result>();
  return (claim) => {
    if (!known.has(claim.bounds)) known.set(claim.bounds, work(claim));
    return known.get(claim.bounds) as Result;
  };
}

/** `${subject.username}` names a user of the holder's own organization, and plain text a user of any. So such an allow is two. */
export function asHeldIn(organizationId: string, { allows, restrictions }: Holdings): Holdings {
  const split = oncePerEntry(({ rule: { conditions }, bounds }): Bound[][] => {
    const plain = bounds.map((bound, at) => {
      const condition = conditions[at];
      return condition && meansSubject(condition, conditions) ? { ...bound, patterns: condition.patterns } : bound;
    });
    const atHome = [...bounds, exactly(HOLDERS_ORGANIZATION, organizationId)];
    return plain.every(({ patterns }) => patterns.length > 0) ? [atHome, plain] : [atHome];
  });
  const isAffected = ({ rule: { conditions, denies }, actions, bounds }: Claim): boolean =>
    !denies &&
    bounds.length === conditions.length &&
    conditions.some((condition) => meansSubject(condition, conditions)) &&
    actions.some(namesDirectoryAction);
  return {
    allows: allows.flatMap((claim) =>
      isAffected(claim) ? split(claim).map((bounds) => withBounds(claim, bounds)) : claim,
    ),
    restrictions,
  };
}

/** For a key of the caller's own. It never outdoes its owner, so its plain text may stand for the owner's variable. */
export function onlyIn(organizationId: string, { allows, restrictions }: Holdings): Holdings {
  const boundsOf = oncePerEntry(({ bounds }) => [...bounds, exactly(HOLDERS_ORGANIZATION, organizationId)]);
  return { allows: allows.map((claim) => withBounds(claim, boundsOf(claim))), restrictions };
}

const hasSubuser = ({ bounds }: Claim): boolean => bounds.some(({ parameter }) => parameter === "subuser");

/**
 * The target in the caller's terms, each of which must be covered. In its own organization the target acts without
 * `SUBUSER`, so its denies on that parameter do not bind it there, where the caller's do bind the caller.
 */
export function viewsOf(target: Holdings, { own, actedIn }: Organizations): Holdings[] {
  const view = asHeldIn(actedIn, target);
  if (own === actedIn) return [view];
  const restrictions = view.restrictions.filter(
    (claim) => !hasSubuser(claim) || claim.rule.required.includes("subuser"),
  );
  if (restrictions.length === view.restrictions.length) return [view];
  const boundsOf = oncePerEntry(({ bounds }) => [...bounds, exactly("subuser", actedIn)]);
  const allows = view.allows.filter((claim) => !hasSubuser(claim)).map((claim) => withBounds(claim, boundsOf(claim)));
  return [view, { allows, restrictions }];
}
