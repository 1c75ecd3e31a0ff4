import type { Caller } from "../../model/caller.ts";
import { DirectoryError } from "../../model/errors.ts";
import type { Directory } from "../../store/store.ts";
import { asTarget, refuseIfDenied } from "../runner/authorize.ts";
import { commit } from "../runner/commit.ts";
import { runInOwnOrganization } from "../runner/context.ts";
import { sessionChange } from "./start.ts";

/** Ends the calling session. It needs no allow, and a deny prevents it. */
export function signOut(directory: Directory, caller: Caller): Promise<void> {
  return runInOwnOrganization(directory, caller, async (context) => {
    const { session, user } = context.actor;
    if (!session) throw new DirectoryError("forbidden", "There is no session to end. To revoke an API key, delete it.");
    refuseIfDenied(context, "PostLogout", asTarget(user));
    await commit(context, sessionChange(session, "end"));
  });
}
