import type { Caller } from "../../model/caller.ts";
import { readApiKey } from "../../store/api-keys.ts";
import { apiKeyCollection } from "../../store/lists/collections.ts";
import { type ListQuery, type Page, readPage } from "../../store/lists/page.ts";
import type { Directory } from "../../store/store.ts";
import { authorize } from "../runner/authorize.ts";
import { runAsCaller } from "../runner/context.ts";
import { type ApiKeyView, viewApiKey } from "./get.ts";

export function listApiKeys(
  directory: Directory,
  caller: Caller,
  query: ListQuery<ApiKeyView>,
): Promise<Page<ApiKeyView>> {
  return runAsCaller(directory, caller, (context) => {
    authorize(context, "GetApiKeyCollection");
    const { store, organizationId } = context;
    return readPage(
      {
        collection: apiKeyCollection(store, organizationId),
        toRows: (keys) => Promise.all(keys.map((key) => viewApiKey(context, key))),
        find: (_, id) => readApiKey(store, organizationId, id),
      },
      query,
    );
  });
}
