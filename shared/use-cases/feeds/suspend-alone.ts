/** Nobody watches a feed, so a user who has left must be suspended even if the rest of the write is refused. */

import type { Caller } from "../../model/caller.ts";
import { checkPrecondition, type Precondition } from "../../model/draft.ts";
import { isRefusal, PartlyStoredError } from "../../model/errors.ts";
import type { User, UserDraft, UserRef } from "../../model/user.ts";
import type { Directory } from "../../store/store.ts";
import { findUser } from "../../store/users.ts";
import { asTarget } from "../runner/authorize.ts";
import { type Change, commit } from "../runner/commit.ts";
import { type Context, runAsCaller } from "../runner/context.ts";
import { planUser } from "../users/plan.ts";
import { authorizeStatus } from "../users/set-active.ts";

export const SUSPENDED_ALONE = "The user was suspended, but the rest was not stored.";

/** Undefined unless `draft` suspends an active user, and the caller may do that much. */
export async function planSuspensionAlone(
  context: Context,
  user: User | undefined,
  { status = "active" }: Pick<UserDraft, "status">,
): Promise<Change | undefined> {
  if (user?.status !== "active" || status === "active") return undefined;
  try {
    authorizeStatus(context, asTarget(user), status);
    return (await planUser(context, user, user, { status })).change;
  } catch (error) {
    if (isRefusal(error)) return undefined;
    throw error;
  }
}

/** For an update that would have suspended the user, and failed with `error`. Returns the error to answer with. */
export async function suspendAlone(
  directory: Directory,
  caller: Caller,
  ref: UserRef,
  error: unknown,
  precondition?: Precondition,
): Promise<unknown> {
  if (!isRefusal(error)) return error;
  try {
    return await runAsCaller(directory, caller, async (context) => {
      const user = await findUser(context.store, context.organizationId, ref);
      const change = await planSuspensionAlone(context, user, { status: "inactive" });
      if (!change) return error;
      checkPrecondition("user", user, precondition);
      await commit(context, change);
      return new PartlyStoredError(error, SUSPENDED_ALONE);
    });
  } catch (second) {
    // A fault is passed on, so that the sender tries again.
    return isRefusal(second) ? error : second;
  }
}
