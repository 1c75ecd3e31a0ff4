import type { Caller } from "../../model/caller.ts";
import { NotFoundError } from "../../model/errors.ts";
import type { User, UserRef } from "../../model/user.ts";
import type { Directory } from "../../store/store.ts";
import { findUser } from "../../store/users.ts";
import { authorizePart, type Target, targetOf } from "../runner/authorize.ts";
import { type Context, runAsCaller } from "../runner/context.ts";
import { type SavedUser, saveUser } from "./save.ts";

/** `SuspendUser` or `UnsuspendUser` allows a change of status, and so does `PutUser`. */
export function authorizeStatus(context: Context, target: Target, status: User["status"]): void {
  authorizePart(context, status === "active" ? "UnsuspendUser" : "SuspendUser", { ...target, status });
}

/** Suspends a user, or lifts that. */
export function setUserActive(directory: Directory, caller: Caller, ref: UserRef, active: boolean): Promise<SavedUser> {
  const status = active ? "active" : "inactive";
  return runAsCaller(directory, caller, async (context) => {
    const user = await findUser(context.store, context.organizationId, ref);
    authorizeStatus(context, targetOf(user, ref), status);
    if (!user) throw new NotFoundError("user");
    return saveUser(context, user, { status });
  });
}
