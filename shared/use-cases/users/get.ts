import type { Caller } from "../../model/caller.ts";
import type { UserRef } from "../../model/user.ts";
import type { Directory } from "../../store/store.ts";
import { runAsCaller } from "../runner/context.ts";
import { findAuthorizedUser } from "./find.ts";
import { type UserView, viewUser } from "./view.ts";

export function getUser(directory: Directory, caller: Caller, ref: UserRef): Promise<UserView> {
  return runAsCaller(directory, caller, async (context) =>
    viewUser(context, await findAuthorizedUser(context, "GetUser", ref)),
  );
}
