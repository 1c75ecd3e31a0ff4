import { matches } from "../engine/pattern.ts";
import { DIRECTORY_ACTIONS, synonymOf } from "../engine/vocabulary.ts";
import { memoize } from "../model/memoize.ts";
import { foldCase } from "../model/text.ts";
import { spend } from "./budget.ts";
import { callerAndKeyGrants, type Grantor } from "./grantor.ts";
import type { Grant } from "./holdings.ts";
import { blamingKey, describeGrant, GuardError } from "./refusal.ts";
import type { Bound } from "./scopes.ts";
import { sizeOf } from "./scopes.ts";

/** A deny of PostUser reserves a name, and shields nobody. */
const ACTIONS_ON_USERS = DIRECTORY_ACTIONS.filter((action) => action !== "postuser");

function takes({ patterns, ignoreCase }: Bound, value: string): boolean {
  const text = value.normalize("NFC");
  return patterns.some((pattern) => matches(pattern, ignoreCase ? foldCase(text) : text));
}

/** A deny that shields a user from the caller by name would be worth nothing if the caller could rename them first. */
export function guardRenamedUser(grantor: Grantor, from: string, to: string): void {
  const isElsewhere = (bound: Bound): boolean =>
    ["organizationid", "subuser"].includes(bound.parameter) && !takes(bound, grantor.organizations.actedIn);
  const parametersLeft = memoize((bounds: Bound[]): string[] => {
    for (const { patterns } of bounds) spend(2 * sizeOf(patterns));
    const left = bounds.some(isElsewhere) ? [] : bounds.filter((bound) => takes(bound, from) && !takes(bound, to));
    return left.map(({ parameter }) => parameter);
  });
  const isEscaped = ({ rule, actions, bounds }: Grant): boolean =>
    rule.denies &&
    parametersLeft(bounds).some((parameter) => {
      spend(ACTIONS_ON_USERS.length);
      return ACTIONS_ON_USERS.some(
        (action) =>
          (parameter === "username" || synonymOf(parameter, action) === "username") &&
          actions.some((pattern) => matches(pattern, action)),
      );
    });

  blamingKey(grantor, (each) => {
    const deny = callerAndKeyGrants(each)
      .flatMap(({ restrictions }) => restrictions)
      .find(isEscaped);
    if (!deny) return;
    const problem = `the new name would take the user out of your deny of ${describeGrant(deny)}`;
    throw new GuardError(problem, { remedies: ["for a caller without that deny"] });
  });
}
