import { authorizePart, type Target } from "../acting/authorize.ts";
import { act, type Context } from "../acting/context.ts";
import type { Directory } from "../directory.ts";
import { NotFoundError } from "../errors.ts";
import type { Caller } from "../model/caller.ts";
import type { User, UserRef } from "../model/user.ts";
import { findUser } from "../store/users.ts";
import { asTarget, refAsTarget } from "./find.ts";
import { type SavedUser, saveUser } from "./save.ts";

/** `SuspendUser` or `UnsuspendUser` allows a change of status, and so does `PutUser`. */
export function authorizeStatus(context: Context, target: Target, status: User["status"]): void {
  authorizePart(context, status === "active" ? "UnsuspendUser" : "SuspendUser", { ...target, status });
}

/** Suspends a user, or lifts that. */
export function setUserActive(directory: Directory, caller: Caller, ref: UserRef, active: boolean): Promise<SavedUser> {
  const status = active ? "active" : "inactive";
  return act(directory, caller, async (context) => {
    const user = await findUser(context.store, context.organizationId, ref);
    authorizeStatus(context, user ? asTarget(user) : refAsTarget(ref), status);
    if (!user) throw new NotFoundError("user");
    return saveUser(context, user, user, { status });
  });
}
