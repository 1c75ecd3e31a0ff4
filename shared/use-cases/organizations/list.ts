import type { Caller } from "../../model/caller.ts";
import type { Organization } from "../../model/organization.ts";
import { isWithin } from "../../model/organization-path.ts";
import { organizationCollection } from "../../store/lists/collections.ts";
import { type ListQuery, type Page, readPage } from "../../store/lists/page.ts";
import { readOrganization } from "../../store/organizations.ts";
import type { Directory } from "../../store/store.ts";
import { authorize } from "../runner/authorize.ts";
import { currentOrganization, runAsCaller } from "../runner/context.ts";
import { type OrganizationView, viewOrganization } from "./get.ts";

/** The organization that the caller acts in, and all below it. */
export function listOrganizations(
  directory: Directory,
  caller: Caller,
  query: ListQuery<OrganizationView>,
): Promise<Page<OrganizationView>> {
  return runAsCaller(directory, caller, async (context) => {
    authorize(context, "GetOrganizationCollection");
    const top = await currentOrganization(context);
    return readPage<Organization, OrganizationView>(
      {
        collection: organizationCollection(context.store, top),
        toRows: (organizations) =>
          Promise.all(
            organizations.map((each) => (isWithin(each, top.id) ? viewOrganization(context, each) : undefined)),
          ),
        find: (_, id) => readOrganization(context.store, id),
      },
      query,
    );
  });
}
