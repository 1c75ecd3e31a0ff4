import { authorizePart } from "../acting/authorize.ts";
import { act } from "../acting/context.ts";
import type { Directory } from "../directory.ts";
import type { Caller } from "../model/caller.ts";
import { checkPrecondition, type Precondition } from "../model/draft.ts";
import type { UserRef } from "../model/user.ts";
import { isRefusal, PartlyStoredError } from "../partly-stored.ts";
import { findUser } from "../store/users.ts";
import { asTarget } from "./find.ts";
import { saveUser } from "./save.ts";

/**
 * For an update that would have suspended the user, and failed with `error`. Nobody watches an unattended sender, so
 * the suspension is stored alone if the caller may make it. Returns the error to answer with.
 */
export async function suspendAnyway(
  directory: Directory,
  caller: Caller,
  ref: UserRef,
  error: unknown,
  precondition?: Precondition,
): Promise<unknown> {
  if (!isRefusal(error)) return error;
  try {
    return await act(directory, caller, async (context) => {
      const user = await findUser(context.store, context.organizationId, ref);
      if (user?.status !== "active") return error;
      authorizePart(context, "SuspendUser", { ...asTarget(user), status: "inactive" });
      checkPrecondition("user", user, precondition);
      await saveUser(context, user, user, { status: "inactive" });
      return new PartlyStoredError(error, "The user was suspended, and the rest was not stored.");
    });
  } catch (second) {
    // A fault is passed on, so that the sender tries again.
    return isRefusal(second) ? error : second;
  }
}
