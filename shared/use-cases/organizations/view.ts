import type { Organization } from "../../model/organization.ts";
import type { User } from "../../model/user.ts";
import { findLinkedUser } from "../../store/users.ts";
import type { Context } from "../runner/context.ts";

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
