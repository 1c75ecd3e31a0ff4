import type { Caller } from "../../model/caller.ts";
import { checkPrecondition, type Precondition } from "../../model/draft.ts";
import { DirectoryError } from "../../model/errors.ts";
import { apiKeyWrites } from "../../store/api-keys.ts";
import type { Directory } from "../../store/store.ts";
import { commit } from "../runner/commit.ts";
import { runAsCaller } from "../runner/context.ts";
import { apiKeyChange, guardKeyChange } from "./change.ts";
import { findAuthorizedKey } from "./get.ts";

export function deleteApiKey(
  directory: Directory,
  caller: Caller,
  id: string,
  precondition?: Precondition,
): Promise<void> {
  return runAsCaller(directory, caller, async (context) => {
    const { key, owner } = await findAuthorizedKey(context, "DeleteApiKey", id);
    checkPrecondition("api-key", key, precondition);
    if (key.selector === context.actor.key?.selector) {
      throw new DirectoryError("conflict", "A key cannot delete itself. Use another key, or sign in.");
    }
    await guardKeyChange(context, owner, key, undefined);
    await commit(context, apiKeyChange(key, key, undefined, apiKeyWrites(key, undefined)));
  });
}
