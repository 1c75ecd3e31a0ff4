import type { Caller } from "../../model/caller.ts";
import type { Directory } from "../../store/store.ts";
import { authorize } from "../runner/authorize.ts";
import { currentOrganization, runAsCaller } from "../runner/context.ts";
import { type OrganizationView, viewOrganization } from "./view.ts";

/** The organization that the caller acts in. */
export function getOrganization(directory: Directory, caller: Caller): Promise<OrganizationView> {
  return runAsCaller(directory, caller, async (context) => {
    authorize(context, "GetOrganization");
    return viewOrganization(context, await currentOrganization(context));
  });
}
