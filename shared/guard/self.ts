/**
 * Everybody covers themselves, so coverage is not enough for a write to oneself. Otherwise users could copy a role's
 * entries into their own record, and keep them after losing the role.
 */

import type { RoleGraph } from "../engine/role-graph.ts";
import { toSubject, type UserRules } from "../engine/subject.ts";
import { quote } from "../model/errors.ts";
import { foldName } from "../model/text.ts";
import type { User } from "../model/user.ts";
import { hasEnded } from "../model/validity.ts";
import { findUncovered } from "./cover.ts";
import type { Grantor } from "./grantor.ts";
import { ALL_IS_GAINED } from "./guard.ts";
import { type Holdings, holdingsOfSubject } from "./holdings.ts";
import { describeGrant, GuardError } from "./refusal.ts";
import { assignmentsBeyond } from "./revocation.ts";

const BY_ANOTHER = "if somebody else made the change";

export function assignRoleFor(roleId: string): string {
  return `with AssignRole for the role ${quote(roleId)}`;
}

/** Refuses an allow of `after` that `before` does not have already. */
function refuseSelfGrant(
  now: number,
  before: [UserRules, RoleGraph],
  after: [UserRules, RoleGraph],
  lead: string,
): void {
  const allowsOf = (state: [UserRules, RoleGraph]): Holdings => ({
    allows: holdingsOfSubject(toSubject(...state), now).allows,
    restrictions: [],
  });
  const uncovered = findUncovered(allowsOf(before), allowsOf(after), ALL_IS_GAINED);
  if (!uncovered) return;
  const problem = `${lead} ${describeGrant(uncovered.grant)}, and nobody adds to their own access`;
  throw new GuardError(problem, { remedies: [BY_ANOTHER] });
}

/** For a caller who changes their own record, and does not hold everything. */
export function guardOwnRecord(
  { now }: Grantor,
  { before, after, roles }: { before: User; after: User; roles: RoleGraph },
  isAssignable: (role: number) => boolean,
): void {
  if (foldName(before.username) !== foldName(after.username) || before.externalId !== after.externalId) {
    const problem = "nobody changes their own username or externalId, by which a suspension finds them";
    throw new GuardError(problem, { remedies: [BY_ANOTHER] });
  }
  for (const { role: number } of assignmentsBeyond(after.assignments, before.assignments)) {
    const role = roles.role(number);
    if (!role || isAssignable(number)) continue;
    const problem = `you would gain the role ${quote(role.name)}, or hold it for longer, and nobody adds to their own access`;
    throw new GuardError(problem, { remedies: [BY_ANOTHER, assignRoleFor(role.id)] });
  }
  const own = { ...before, assignments: [] };
  const { permissions, acl, defaultPolicy } = after;
  refuseSelfGrant(
    now,
    [own, roles],
    [{ ...own, permissions, acl, defaultPolicy }, roles],
    "your own entries would gain",
  );
}

/** For a caller who changes a role, and does not hold everything. It applies only if they hold the role. */
export function guardHeldRole(
  { subject, now, organizations }: Grantor,
  { number, before, after }: { number: number; before: RoleGraph; after: RoleGraph },
): void {
  const holdsIt = subject.held.some(
    ({ closure, validity }) => !hasEnded(validity, now) && closure.members.some(({ role }) => role.number === number),
  );
  if (!holdsIt || organizations.own !== organizations.actedIn) return;
  const assignments = [{ role: number, validFrom: null, validTo: null }];
  const holder: UserRules = { ...subject.user, permissions: [], acl: [], defaultPolicy: "deny", assignments };
  refuseSelfGrant(now, [holder, before], [holder, after], "a role that you hold would gain");
}
