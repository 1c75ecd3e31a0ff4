import type { RoleGraph } from "../../engine/role-graph.ts";
import { toSubject } from "../../engine/subject.ts";
import { isAdministrator } from "../../guard/administrator.ts";
import { DirectoryError } from "../../model/errors.ts";
import type { User } from "../../model/user.ts";
import { holdersOf, usersWhoAllowThemselvesAll } from "../../store/holders.ts";
import { readOrganization } from "../../store/organizations.ts";
import type { Write } from "../../store/table/transaction.ts";
import { userIsCurrent } from "../../store/user-writes.ts";
import { findLinkedUser } from "../../store/users.ts";
import type { Context } from "./context.ts";

/**
 * Users who may be administrators, the likeliest first. The search has no limit, or a crowd of users who are almost
 * administrators could block a revocation.
 */
async function* candidates({ store, organizationId, snapshot, actor }: Context): AsyncGenerator<User> {
  if (actor.user.organizationId === organizationId) yield actor.user;
  const link = (await readOrganization(store, organizationId))?.owner;
  const owner = link && (await findLinkedUser(store, organizationId, link));
  if (owner) yield owner;
  for (const role of (await snapshot.hierarchy()).rolesThatAllowEverything())
    yield* holdersOf(store, organizationId, role);
  yield* usersWhoAllowThemselvesAll(store, organizationId);
}

/**
 * Finds somebody who is an administrator under `roles`, and returns a check that they stay as they are until the
 * write commits: two administrators cannot remove each other at the same moment.
 */
export async function requireAdministrator(context: Context, roles: RoleGraph, otherThan?: User): Promise<Write> {
  for await (const user of candidates(context)) {
    if (user.number === otherThan?.number) continue;
    await context.snapshot.loadFor(user);
    if (isAdministrator(toSubject(user, roles), context.now)) return userIsCurrent(user);
  }
  throw new DirectoryError(
    "conflict",
    "This would leave the root organization without an administrator. Make somebody else one first.",
  );
}
