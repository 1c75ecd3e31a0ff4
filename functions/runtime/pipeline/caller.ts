import type { Caller, Identity, Origin } from "../../../shared/model/caller.ts";
import { spendWrite } from "../../../shared/use-cases/runner/write-allowance.ts";
import type { Door, Exchange } from "./endpoint.ts";
import type { HttpRequest } from "./request.ts";
import { organizationNamedBy } from "./request.ts";

export function originOf(door: Door, { address, requestId }: HttpRequest): Origin {
  return { door: door.name, address, requestId };
}

/** For a door that checks credentials itself. */
export function callerWith(door: Door, request: HttpRequest, identity: Identity): Caller {
  return { ...originOf(door, request), identity, organizationId: organizationNamedBy(request) };
}

/**
 * Counts the request against the caller's writes per minute, and says in the reply how many are left. The write must be
 * made as the caller that this returns, or the limit does not hold.
 */
export async function meterWrite({ runtime, headers }: Exchange, unmetered: Caller): Promise<Caller> {
  const { limit, remaining, caller } = await spendWrite(runtime.directory, unmetered);
  headers["x-ratelimit-limit"] = String(limit);
  headers["x-ratelimit-remaining"] = String(remaining);
  return caller;
}
