import { DIRECTORY_ACTIONS, synonymOf } from "../engine/aliases.ts";
import { matches } from "../engine/pattern.ts";
import { memoize } from "../model/memoize.ts";
import { spend } from "./budget.ts";
import { callerAndKeyGrants, type Grantor } from "./grantor.ts";
import type { Grant } from "./holdings.ts";
import { describeGrant, GuardError, runGuard } from "./refusal.ts";
import { conditionMatches, type ResolvedCondition, type Scope, sizeOf } from "./scopes.ts";

/** A deny of PostUser only reserves a name, and protects no user. */
const ACTIONS_ON_USERS = DIRECTORY_ACTIONS.filter((action) => action !== "postuser");

const matchesName = (condition: ResolvedCondition, name: string): boolean =>
  conditionMatches(condition, name.normalize("NFC"));

/** A deny that protects a user from the caller by name would be worth nothing if the caller could rename them first. */
export function guardRenamedUser(grantor: Grantor, from: string, to: string): void {
  const isElsewhere = (condition: ResolvedCondition): boolean =>
    ["organizationid", "subuser"].includes(condition.parameter) &&
    !matchesName(condition, grantor.organizations.actedIn);
  const escapedParameters = memoize((scope: Scope): string[] => {
    for (const { patterns } of scope) spend(2 * sizeOf(patterns));
    const escaped = scope.some(isElsewhere)
      ? []
      : scope.filter((condition) => matchesName(condition, from) && !matchesName(condition, to));
    return escaped.map(({ parameter }) => parameter);
  });
  const isEscaped = ({ rule, actions, scope }: Grant): boolean =>
    rule.denies &&
    escapedParameters(scope).some((parameter) => {
      spend(ACTIONS_ON_USERS.length);
      return ACTIONS_ON_USERS.some(
        (action) =>
          (parameter === "username" || synonymOf(parameter, action) === "username") &&
          actions.some((pattern) => matches(pattern, action)),
      );
    });

  runGuard(grantor, (each) => {
    const deny = callerAndKeyGrants(each)
      .flatMap(({ restrictions }) => restrictions)
      .find(isEscaped);
    if (!deny) return;
    const problem = `the new name would take the user out of your deny of ${describeGrant(deny)}`;
    throw new GuardError(problem, { remedies: ["for a caller without that deny"] });
  });
}
