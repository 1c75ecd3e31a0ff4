import type { Caller } from "../../model/caller.ts";
import type { Role, RoleRef } from "../../model/role.ts";
import type { Directory } from "../../store/store.ts";
import { authorize } from "../runner/authorize.ts";
import { runAsCaller } from "../runner/context.ts";
import { findAuthorizedRole } from "./find.ts";

/** A role's direct juniors. The right to one role is no right to read them, so each needs `GetRole` too. */
export function listJuniors(directory: Directory, caller: Caller, ref: RoleRef): Promise<Role[]> {
  return runAsCaller(directory, caller, async (context) => {
    const juniors = await context.snapshot.roles((await findAuthorizedRole(context, "GetRole", ref)).juniors);
    for (const { id } of juniors) authorize(context, "GetRole", { roleId: id });
    return juniors;
  });
}
