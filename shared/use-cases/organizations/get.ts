import type { Caller } from "../../model/caller.ts";
import type { Organization } from "../../model/organization.ts";
import type { User } from "../../model/user.ts";
import type { Directory } from "../../store/store.ts";
import { findLinkedUser } from "../../store/users.ts";
import { authorize } from "../runner/authorize.ts";
import { type Context, currentOrganization, runAsCaller } from "../runner/context.ts";

export interface OrganizationView {
  organization: Organization;
  /** Null for the caller's own organization: what lies above it is not the caller's to see. */
  parentId: string | null;
  owner: User | undefined;
}

export async function viewOrganization(
  { store, actor }: Context,
  organization: Organization,
): Promise<OrganizationView> {
  const { id, ancestors, owner } = organization;
  return {
    organization,
    parentId: id === actor.user.organizationId ? null : (ancestors.at(-1) ?? null),
    owner: owner ? await findLinkedUser(store, id, owner) : undefined,
  };
}

/** The organization that the caller acts in. */
export function getOrganization(directory: Directory, caller: Caller): Promise<OrganizationView> {
  return runAsCaller(directory, caller, async (context) => {
    authorize(context, "GetOrganization");
    return viewOrganization(context, await currentOrganization(context));
  });
}

type Settings = Pick<Organization, "timeZone" | "oneTimePasswords">;

/** What a door needs in order to read a request for the organization acted in. It takes no permission. */
export function readSettings(directory: Directory, caller: Caller): Promise<Settings> {
  return runAsCaller(directory, caller, async (context) => {
    const { timeZone, oneTimePasswords } = await currentOrganization(context);
    return { timeZone, oneTimePasswords };
  });
}
