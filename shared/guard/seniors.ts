import type { RoleRules } from "../engine/closure.ts";
import { aclOf, type RoleGraph } from "../engine/role-graph.ts";
import { memoize } from "../model/memoize.ts";
import { spend } from "./budget.ts";
import { ALL_IS_GAINED, allowsOnlyOf, requireCover, restrictionsOnlyOf } from "./change.ts";
import type { Side } from "./grantor.ts";
import { holdingsOfRole } from "./holdings.ts";
import { refusalBy } from "./refusal.ts";
import type { RoleChange } from "./role.ts";
import { reaches } from "./time-and-address.ts";

/**
 * The seniors of a changed role that have to be compared as a whole. Thousands may share the same juniors, so each
 * role is first compared once by itself. That is the harder test: in a senior, more denies and addresses limit it.
 */
export function seniorsInDoubt(
  sides: Side[],
  { number, before, after }: RoleChange,
  seniors: readonly number[],
  now: number,
): readonly number[] {
  if (seniors.length === 0) return seniors;
  const [old, next] = [before.closure(number), after.closure(number)];
  const [was, will] = [holdingsOfRole(old, now), holdingsOfRole(next, now)];
  if (restrictionsOnlyOf(was, will).length > 0 || restrictionsOnlyOf(will, was).length > 0) return seniors;

  const period = { from: now, to: Number.POSITIVE_INFINITY };
  const addressLists = next?.addressLists ?? [];
  const widens =
    !reaches({ period, addressLists: old?.addressLists ?? [] }, { period, addressLists }) ||
    allowsOnlyOf(will, was).length > 0;

  const isCovered = memoize((role: RoleRules): boolean => {
    spend(200);
    const alone = holdingsOfRole({ members: [{ role, acl: aclOf(role), via: undefined }], addressLists }, now);
    return !refusalBy(() => requireCover(sides, alone, "the role holds", widens ? ALL_IS_GAINED : undefined));
  });
  const withJuniorsIn = (graph: RoleGraph): ((number: number) => boolean) => {
    const passes: (number: number) => boolean = memoize((each) => {
      const role = graph.role(each);
      spend(4 + (role?.juniors.length ?? 0));
      return !role || (isCovered(role) && role.juniors.every(passes));
    });
    return passes;
  };
  const states = [before, after].map(withJuniorsIn);
  return seniors.filter((senior) => !states.every((passes) => passes(senior)));
}
