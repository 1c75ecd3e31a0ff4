import { ActionIndex } from "../engine/acl.ts";
import { includes, overlaps, type Pattern } from "../engine/pattern.ts";
import { encloses } from "../model/address.ts";
import { DELEGATIONS } from "../model/permission.ts";
import { foldCase } from "../text.ts";
import { type Claim, type Holdings, intersect, isEmpty, type Reach, spans } from "./holdings.ts";
import { scopeIncludes, scopesExclude } from "./scopes.ts";

/** Something that a target may do, and that the holder cannot be shown to hold. */
export interface Gap {
  claim: Claim;
  cause: "not-held" | "restricted" | "beyond-reach";
}

const DELEGATED_ACTIONS = DELEGATIONS.map(foldCase);

export function isEverything({ actions, bounds }: Claim): boolean {
  return bounds.length === 0 && actions.some((action) => action.length > 1 && action.join("") === "");
}

/** Whether there is no action and no parameter that `holdings` leave out. */
export function isUnrestricted({ allows, restrictions }: Holdings): boolean {
  return restrictions.length === 0 && allows.some(isEverything);
}

export function reaches(outer: Reach, inner: Reach): boolean {
  return (
    isEmpty(inner.period) ||
    (spans(outer.period, inner.period) &&
      outer.addressLists.every((list) => inner.addressLists.some((other) => encloses(list, other))))
  );
}

interface Filed {
  action: Pattern;
  claim: Claim;
}

/** Claims by action. */
class Ledger {
  readonly #all: Filed[];
  readonly #index = new ActionIndex<Filed>();

  constructor(claims: Claim[]) {
    this.#all = claims.flatMap((claim) => claim.actions.map((action) => ({ action, claim })));
    for (const filed of this.#all) this.#index.add(filed.action, filed);
  }

  /** Those that match every action which `action` does: see `includes`. */
  including(action: Pattern): readonly Filed[] {
    return this.#index.find(action.join("\0"));
  }

  overlapping(action: Pattern): readonly Filed[] {
    return action.length === 1 ? this.including(action) : this.#all.filter((filed) => overlaps(filed.action, action));
  }
}

/**
 * Whether the target's `own` restriction stays for as long as `allow` does, or is the very one that binds the holder.
 * One in a role of its own would not do: AssignRole for that role would be enough to lift it.
 */
function staysWith(own: Claim, allow: Claim, ofHolder: Claim): boolean {
  if (own.assigned === undefined || own.assigned === allow.assigned) return true;
  return own.assigned === ofHolder.assigned && own.rule === ofHolder.rule;
}

/** Whether the target's own restrictions keep `allow` from whatever the holder's `restriction` keeps the holder from. */
function isEquallyRestricted(allow: Filed, restriction: Filed, targetRestrictions: Ledger, isGain: boolean): boolean {
  const { rule, bounds } = restriction.claim;
  const period = intersect(allow.claim.period, restriction.claim.period);
  if (isEmpty(period)) return true;
  const shared = includes(allow.action, restriction.action) ? restriction.action : allow.action;
  const own = targetRestrictions
    .including(shared)
    .concat(targetRestrictions.including(restriction.action))
    .map(({ claim }) => claim)
    .filter((claim) => spans(claim.period, period) && (!isGain || staysWith(claim, allow.claim, restriction.claim)));

  const alsoDenies = (): boolean =>
    scopesExclude(allow.claim.bounds, bounds) ||
    own.some((claim) => claim.rule.denies && scopeIncludes(claim.bounds, [...bounds, ...allow.claim.bounds]));
  const alsoRequires = (name: string): boolean =>
    allow.claim.bounds.some(({ parameter }) => parameter === name) ||
    own.some((claim) => claim.rule.required.includes(name));
  return (!rule.denies || alsoDenies()) && rule.required.every(alsoRequires);
}

/**
 * The first of the target's allows that `holder` cannot be shown to cover. It errs towards finding one.
 * Times and addresses are compared for the allows that `isGain` picks.
 */
export function findGap(holder: Holdings, target: Holdings, isGain: (claim: Claim) => boolean): Gap | undefined {
  const allows = new Ledger(holder.allows);
  const restrictions = new Ledger(holder.restrictions);
  const targetRestrictions = new Ledger(target.restrictions);
  const unrestricted = isUnrestricted(holder);

  const causeFor = (allow: Filed): Gap["cause"] | undefined => {
    // A delegation lifts this guard, so a wildcard stands for it only with those who hold everything anyway.
    const byNameOnly = !unrestricted && DELEGATED_ACTIONS.includes(allow.action.join("*"));
    // One entry must cover the whole scope: two would not allow a request that carries values of both.
    const covering = allows
      .including(allow.action)
      .filter(
        ({ action, claim }) => !(byNameOnly && action.length > 1) && scopeIncludes(claim.bounds, allow.claim.bounds),
      );
    if (covering.length === 0) return "not-held";
    const gains = isGain(allow.claim);
    const isRestricted = (each: Filed): boolean => isEquallyRestricted(allow, each, targetRestrictions, gains);
    if (!restrictions.overlapping(allow.action).every(isRestricted)) return "restricted";
    const inReach = !gains || covering.some(({ claim }) => reaches(claim, allow.claim));
    return inReach ? undefined : "beyond-reach";
  };

  for (const claim of target.allows) {
    for (const action of claim.actions) {
      const cause = causeFor({ action, claim });
      if (cause) return { claim, cause };
    }
  }
  return undefined;
}

/** The allows on which one of `restrictions` may bear. */
export function allowsUnder(allows: Claim[], restrictions: Claim[]): Claim[] {
  if (restrictions.length === 0) return [];
  const index = new Ledger(restrictions);
  const bearsOn = (allow: Claim, { rule, bounds, period }: Claim): boolean =>
    !isEmpty(intersect(allow.period, period)) && (rule.required.length > 0 || !scopesExclude(allow.bounds, bounds));
  return allows.filter((allow) =>
    allow.actions.some((action) => index.overlapping(action).some(({ claim }) => bearsOn(allow, claim))),
  );
}

/** The restrictions that name an action which one of `allows` names too. */
export function restrictionsOn(restrictions: Claim[], allows: Claim[]): Claim[] {
  const index = new Ledger(allows);
  return restrictions.filter(({ actions }) => actions.some((action) => index.overlapping(action).length > 0));
}
