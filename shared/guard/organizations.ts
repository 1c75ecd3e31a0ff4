/** The same entry means different things in different organizations. This rewrites scopes so that they compare. */

import { namesDirectoryAction } from "../engine/aliases.ts";
import { meansSubject } from "../engine/rule.ts";
import { getOrAdd } from "../model/memoize.ts";
import { spend } from "./budget.ts";
import { GRANT_STEPS, type Grant, type Holdings, withAllows } from "./holdings.ts";
import type { ResolvedCondition, Scope } from "./scopes.ts";

export interface Organizations {
  /** The caller's. */
  own: string;
  /** The target's, which is that one or lies below it. */
  actedIn: string;
}

/** No entry can name this parameter, so a condition on it is always one that this file added. */
const HOLDERS_ORGANIZATION = "\0organization";

function exactly(parameter: string, value: string): ResolvedCondition {
  return { parameter, ignoreCase: false, patterns: [[value]] };
}

function withScope(grant: Grant, scope: Scope): Grant {
  spend(GRANT_STEPS);
  return { ...grant, scope, originalScope: grant.originalScope ?? grant.scope };
}

/** Runs `work` once for all grants of an entry. They share one scope, and so they share the result too. */
export function oncePerEntry<Result>(work: (grant: Grant) => Result): (grant: Grant) => Result {
  const known = new Map<Scope, Result>();
  return (grant) =>
    getOrAdd(known, grant.scope, () => {
      spend(6 + 3 * grant.scope.length);
      return work(grant);
    });
}

/** Whether the grant is to one of the directory's own permissions. */
export function namesDirectory({ actions }: Grant): boolean {
  spend(actions[0]?.length === 1 ? 1 : 30);
  return actions.some(namesDirectoryAction);
}

/**
 * `${subject.username}` names a user of the holder's own organization, while plain text names a user of any.
 * So an allow with such a variable is split in two: all of it for that organization, and its plain text for all.
 */
export function asHeldIn(organizationId: string, holdings: Holdings): Holdings {
  const split = oncePerEntry(({ rule: { conditions }, scope }): Scope[] => {
    const plain = scope.map((resolved, at) => {
      const condition = conditions[at];
      return condition && meansSubject(condition, conditions)
        ? { ...resolved, patterns: condition.patterns }
        : resolved;
    });
    const atHome = [...scope, exactly(HOLDERS_ORGANIZATION, organizationId)];
    return plain.every(({ patterns }) => patterns.length > 0) ? [atHome, plain] : [atHome];
  });
  const namesSubject = oncePerEntry(
    ({ rule: { conditions, denies }, scope }) =>
      !denies &&
      scope.length === conditions.length &&
      conditions.some((condition) => meansSubject(condition, conditions)),
  );
  const isAffected = (grant: Grant): boolean => grant.scope.length > 0 && namesSubject(grant) && namesDirectory(grant);
  return withAllows(holdings, (allows) => {
    spend(allows.length);
    if (!allows.some(isAffected)) return allows;
    return allows.flatMap((grant) =>
      isAffected(grant) ? split(grant).map((scope) => withScope(grant, scope)) : grant,
    );
  });
}

/**
 * Limits the allows of the caller's own key to one organization, so that a variable of the owner's covers the key's
 * plain text. That is safe, because a key can do no more than its owner.
 */
export function onlyIn(organizationId: string, holdings: Holdings): Holdings {
  const scopeOf = oncePerEntry(({ scope }) => [...scope, exactly(HOLDERS_ORGANIZATION, organizationId)]);
  return withAllows(holdings, (allows) => allows.map((grant) => withScope(grant, scopeOf(grant))));
}

const hasSubuser = ({ scope }: Grant): boolean => scope.some(({ parameter }) => parameter === "subuser");

/**
 * One or two views of the target, each of which must be covered. A target in an organization below acts there without
 * `SUBUSER`, so its denies on that parameter do not apply there, while the caller's do. The second view leaves them
 * out.
 */
export function inCallersTerms(target: Holdings, { own, actedIn }: Organizations): Holdings[] {
  const view = asHeldIn(actedIn, target);
  if (own === actedIn) return [view];
  const restrictions = view.restrictions.filter(
    (grant) => !hasSubuser(grant) || grant.rule.required.includes("subuser"),
  );
  if (restrictions.length === view.restrictions.length) return [view];
  const scopeOf = oncePerEntry(({ scope }) => [...scope, exactly("subuser", actedIn)]);
  const allows = view.allows.filter((grant) => !hasSubuser(grant)).map((grant) => withScope(grant, scopeOf(grant)));
  return [view, { allows, restrictions }];
}
