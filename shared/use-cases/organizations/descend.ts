import type { Caller } from "../../model/caller.ts";
import { NotFoundError } from "../../model/errors.ts";
import { isWithin } from "../../model/organization-path.ts";
import type { Directory } from "../../store/store.ts";
import { findInReach, resolveOrganization } from "../runner/context.ts";

/** `caller`, acting in `id`. That must be the organization in which it acts now, or lie below it. */
export async function descendTo({ store }: Directory, caller: Caller, id: string): Promise<Caller> {
  const [from, placement] = await Promise.all([resolveOrganization(store, caller), findInReach(store, caller, id)]);
  if (!placement || !isWithin(placement, from)) throw new NotFoundError("organization");
  return { ...caller, organizationId: placement.id };
}
