/** The limit on a credential's writes. It stops every write but a revocation. */

import { badCredential } from "../../auth/principal.ts";
import { type Caller, keyBehind } from "../../model/caller.ts";
import { RateLimitedError } from "../../model/errors.ts";
import { readOrganizationPath } from "../../store/organizations.ts";
import { incrementCount } from "../../store/rate-counters.ts";
import type { Directory, Store } from "../../store/store.ts";
import { readWriteLimit } from "./write-limits.ts";

const MINUTE_MS = 60_000;

export interface Allowance {
  limit: number;
  remaining: number;
  /** Who is to make the write. Past the limit it has `overLimit`. */
  caller: Caller;
}

async function readLimit(store: Store, organizationId: string): Promise<number> {
  const path = await readOrganizationPath(store, organizationId);
  const limit = path && (await readWriteLimit(store, path));
  if (limit === undefined) throw badCredential();
  return limit;
}

/**
 * Counts one write against the credential. A user's sessions count together, or signing in again would reset the count.
 * It refuses nothing, since only the use case can tell whether the write is a revocation.
 */
export async function spendWrite({ store, now }: Directory, { unmetered: _, ...caller }: Caller): Promise<Allowance> {
  const { organizationId, credential, user } = caller.identity;
  const spender = keyBehind(credential)?.selector ?? String(user.number);
  const [limit, { count, resetsAt }] = await Promise.all([
    readLimit(store, organizationId),
    incrementCount(store, ["writes", organizationId, spender], MINUTE_MS, now()),
  ]);
  if (count <= limit) return { limit, remaining: limit - count, caller };
  return { limit, remaining: 0, caller: { ...caller, overLimit: { limit, resetsAt } } };
}

/** A door that writes without having counted the request has a bug, which must show at its first write. */
export function requireMetered({ unmetered, door }: Caller): void {
  if (unmetered) throw new Error(`The door "${door}" tried to write in a request that it has not metered.`);
}

/** For a write that is no revocation. `commit` calls it; a use case does so itself before costly work, or other writes. */
export function requireAllowance(caller: Caller): void {
  requireMetered(caller);
  const { overLimit } = caller;
  if (!overLimit) return;
  const { limit, resetsAt } = overLimit;
  throw new RateLimitedError(`This credential may make ${limit} writes a minute.`, limit, resetsAt);
}
