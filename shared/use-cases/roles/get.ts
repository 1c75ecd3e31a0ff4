import type { Caller } from "../../model/caller.ts";
import type { RoleRef } from "../../model/role.ts";
import type { Directory } from "../../store/store.ts";
import { runAsCaller } from "../runner/context.ts";
import { findAuthorizedRole } from "./find.ts";
import { type RoleView, type RoleViewOptions, viewRole } from "./view.ts";

export function getRole(
  directory: Directory,
  caller: Caller,
  ref: RoleRef,
  options?: RoleViewOptions,
): Promise<RoleView> {
  return runAsCaller(directory, caller, async (context) =>
    viewRole(context, await findAuthorizedRole(context, "GetRole", ref), options),
  );
}
