import type { Caller } from "../../model/caller.ts";
import { checkPrecondition, type Precondition } from "../../model/draft.ts";
import type { UserRef } from "../../model/user.ts";
import type { Directory } from "../../store/store.ts";
import { commit } from "../runner/commit.ts";
import { runAsCaller } from "../runner/context.ts";
import { guardedUserChange } from "./change.ts";
import { findAuthorizedUser } from "./get.ts";

/** The user's keys and sessions die with the user's number. */
export function deleteUser(
  directory: Directory,
  caller: Caller,
  ref: UserRef,
  precondition?: Precondition,
): Promise<void> {
  return runAsCaller(directory, caller, async (context) => {
    const user = await findAuthorizedUser(context, "DeleteUser", ref);
    checkPrecondition("user", user, precondition);
    await commit(context, await guardedUserChange(context, { user, before: user, after: undefined }));
  });
}
