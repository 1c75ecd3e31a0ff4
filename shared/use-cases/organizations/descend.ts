import type { Caller } from "../../model/caller.ts";
import { NotFoundError } from "../../model/errors.ts";
import { isWithin } from "../../model/organization-path.ts";
import type { Directory } from "../../store/store.ts";
import { findInReach, resolveOrganization } from "../runner/context.ts";

/** `caller`, acting in `id`. That must be the organization in which it acts now, or lie below it. */
export async function actingBelow({ store }: Directory, caller: Caller, id: string): Promise<Caller> {
  const [from, path] = await Promise.all([resolveOrganization(store, caller), findInReach(store, caller, id)]);
  if (!path || !isWithin(path, from)) throw new NotFoundError("organization");
  return { ...caller, organizationId: path.id };
}
