import type { Caller } from "../../model/caller.ts";
import type { Organization } from "../../model/organization.ts";
import type { Directory } from "../../store/store.ts";
import { currentOrganization, runAsCaller } from "../runner/context.ts";

export type Settings = Pick<Organization, "timeZone" | "oneTimePasswords">;

/** What a door needs in order to read a request for the organization acted in. It takes no permission. */
export function readSettings(directory: Directory, caller: Caller): Promise<Settings> {
  return runAsCaller(directory, caller, async (context) => {
    const { timeZone, oneTimePasswords } = await currentOrganization(context);
    return { timeZone, oneTimePasswords };
  });
}
