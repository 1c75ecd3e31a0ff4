import { authorizePart } from "../acting/authorize.ts";
import type { Change } from "../acting/commit.ts";
import type { Context } from "../acting/context.ts";
import { DirectoryError } from "../errors.ts";
import type { User, UserDraft } from "../model/user.ts";
import { asTarget } from "./find.ts";
import { planUser } from "./plan.ts";

export const SUSPENDED_ALONE = "The user was suspended, but the rest was not stored.";

/**
 * Nobody watches a feed, so a leaver must not keep their access because something else in the same write was refused.
 * Undefined unless `draft` suspends an active user, and the caller may do that much.
 */
export async function planSuspensionAlone(
  context: Context,
  user: User | undefined,
  { status = "active" }: Pick<UserDraft, "status">,
): Promise<Change | undefined> {
  if (user?.status !== "active" || status === "active") return undefined;
  try {
    authorizePart(context, "SuspendUser", { ...asTarget(user), status });
    return (await planUser(context, user, user, { status })).change;
  } catch (error) {
    if (error instanceof DirectoryError && error.code !== "unavailable") return undefined;
    throw error;
  }
}
