import type { Organization } from "../model/organization.ts";
import type { Placement } from "../model/organization-path.ts";
import type { Store } from "./store.ts";
import { toItem } from "./table/item.ts";
import { indexKeys, key } from "./table/keys.ts";
import { expecting, type Write } from "./table/transaction.ts";

/** Ids ignore letter case. Use the id of the result from here on, never the one asked for. */
export function readOrganization({ table }: Store, id: string): Promise<Organization | undefined> {
  return table.get<Organization>(key.organization(id));
}

export async function readPlacement(store: Store, id: string): Promise<Placement | undefined> {
  const cached = store.placements.get(id);
  if (cached) return cached;
  const organization = await readOrganization(store, id);
  const placement = organization && { id: organization.id, ancestors: organization.ancestors };
  if (placement) store.placements.set(id, placement);
  return placement;
}

export function organizationWrite(before: Organization | undefined, after: Organization): Write {
  const extras = { revision: after.revision, ...indexKeys.organization(after) };
  return { put: toItem(key.organization(after.id), after, extras), expect: expecting(before) };
}
