import type { Organization } from "../model/organization.ts";
import type { OrganizationPath } from "../model/organization-path.ts";
import type { Store } from "./store.ts";
import { toItem } from "./table/item.ts";
import { indexKeys, key } from "./table/keys.ts";
import { expecting, type Write } from "./table/transaction.ts";

/** Ids ignore letter case. Use the id of the result from here on, never the one asked for. */
export function readOrganization({ table }: Store, id: string): Promise<Organization | undefined> {
  return table.get<Organization>(key.organization(id));
}

export async function readOrganizationPath(store: Store, id: string): Promise<OrganizationPath | undefined> {
  const cached = store.organizationPaths.get(id);
  if (cached) return cached;
  const organization = await readOrganization(store, id);
  const path = organization && { id: organization.id, ancestors: organization.ancestors };
  if (path) store.organizationPaths.set(id, path);
  return path;
}

export function organizationWrite(before: Organization | undefined, after: Organization): Write {
  const extras = { revision: after.revision, ...indexKeys.organization(after) };
  return { put: toItem(key.organization(after.id), after, extras), expect: expecting(before) };
}
