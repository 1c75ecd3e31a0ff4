import type { Caller } from "../../model/caller.ts";
import type { Directory } from "../../store/store.ts";
import { runAsCaller } from "../runner/context.ts";
import { type ApiKeyView, findAuthorizedKey } from "./find.ts";

export function getApiKey(directory: Directory, caller: Caller, id: string): Promise<ApiKeyView> {
  return runAsCaller(directory, caller, (context) => findAuthorizedKey(context, "GetApiKey", id));
}
