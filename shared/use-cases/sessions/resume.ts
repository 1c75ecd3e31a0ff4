import type { Caller } from "../../model/caller.ts";
import type { Directory } from "../../store/store.ts";
import { runInOwnOrganization } from "../runner/context.ts";
import { renewSession } from "./open.ts";

/**
 * Lets a key or a session in, and starts a session's idle time anew. From an address that is not admitted it throws
 * "forbidden" and renews nothing, so a token that has leaked cannot be kept alive from outside.
 */
export function resume(directory: Directory, caller: Caller): Promise<void> {
  return runInOwnOrganization(directory, caller, () => renewSession(directory, caller.identity));
}
