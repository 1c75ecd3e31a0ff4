import type { Caller } from "../../model/caller.ts";
import { invalid, quote } from "../../model/errors.ts";
import { LIMITS } from "../../model/limits.ts";
import { isWithin } from "../../model/organization-path.ts";
import type { User } from "../../model/user.ts";
import { readOrganizationPath } from "../../store/organizations.ts";
import type { Directory } from "../../store/store.ts";
import { findNamesakes, findUser } from "../../store/users.ts";
import { asTarget, authorize, authorizePart, permits, type Target } from "../runner/authorize.ts";
import { type Context, runAsCaller } from "../runner/context.ts";

const NAMED_IN_MESSAGE = 5;

/** The permission of the use case that is to follow. */
export type Purpose = "PutUser" | "DeleteUser" | "SuspendUser" | "UnsuspendUser";

/** How many namesakes, in the whole directory, a search reads. A crowd of them should not block a revocation. */
const NAMESAKES_PER_SEARCH: Record<Purpose, number> = {
  PutUser: 200,
  UnsuspendUser: 200,
  SuspendUser: LIMITS.listRecords,
  DeleteUser: LIMITS.listRecords,
};

function authorizeFor(context: Context, purpose: Purpose, target: Target): void {
  if (purpose === "SuspendUser") authorizePart(context, purpose, { ...target, status: "inactive" });
  else if (purpose === "UnsuspendUser") authorizePart(context, purpose, { ...target, status: "active" });
  else authorize(context, purpose, target);
}

/**
 * Whether the caller may act on the user, or at least read them. A user who can only be read may still be the one
 * meant, and a refusal for them must not redirect the write to a namesake. Other users have no bearing on the answer.
 */
function isKnownTo(context: Context, purpose: Purpose, user: User): boolean {
  const { organizationId } = user;
  const target = { ...asTarget(user), organizationId };
  return [
    () => authorizeFor(context, purpose, target),
    () => authorize(context, "GetUser", target),
    () => authorize(context, "GetUserCollection", { organizationId }),
  ].some(permits);
}

async function inReach({ store, organizationId }: Context, users: User[]): Promise<User[]> {
  const organizationPaths = await Promise.all(users.map((user) => readOrganizationPath(store, user.organizationId)));
  return users.filter((_, index) => organizationPaths[index] && isWithin(organizationPaths[index], organizationId));
}

/** Without those who have a namesake in an organization above their own. */
async function uppermost({ store }: Context, users: User[]): Promise<User[]> {
  const homes = new Set(users.map(({ organizationId }) => organizationId));
  const organizationPaths = await Promise.all(users.map((user) => readOrganizationPath(store, user.organizationId)));
  return users.filter((_, index) => !organizationPaths[index]?.ancestors.some((id) => homes.has(id)));
}

function ambiguity(username: string, users: User[]): string {
  const named = users.slice(0, NAMED_IN_MESSAGE).map(({ organizationId }) => quote(organizationId));
  const more = users.length > named.length ? ` and ${users.length - named.length} more` : "";
  return `is required, because there is a user ${quote(username)} in each of ${named.join(", ")}${more}`;
}

/**
 * `caller`, acting where a bare username points: in the organization acted in if the user is there, or else in the
 * one below it that has the name and lies above all others that do. With no such user it stays, and the use case that
 * follows gives its usual refusal.
 */
export function locateUser(
  directory: Directory,
  caller: Caller,
  username: string,
  purpose: Purpose,
  limit: number = NAMESAKES_PER_SEARCH[purpose],
): Promise<Caller> {
  return runAsCaller(directory, caller, async (context) => {
    const own = await findUser(context.store, context.organizationId, { username });
    if (own && isKnownTo(context, purpose, own)) return caller;

    const { users, complete } = await findNamesakes(context.store, username, limit);
    if (!complete) {
      authorizeFor(context, purpose, { username });
      throw invalid("organizationId", "missing", `is required, because ${quote(username)} is too common to search for`);
    }
    const reached = await inReach(context, users);
    const known = await uppermost(
      context,
      reached.filter((user) => isKnownTo(context, purpose, user)),
    );
    if (known.length > 1) throw invalid("organizationId", "missing", ambiguity(username, known));
    return known[0] ? { ...caller, organizationId: known[0].organizationId } : caller;
  });
}
