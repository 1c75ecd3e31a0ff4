import type { ApiKeyView } from "../../../shared/use-cases/api-keys/get.ts";
import { listApiKeys } from "../../../shared/use-cases/api-keys/list.ts";
import { listed } from "../../runtime/pipeline/paging.ts";
import { operation } from "./door.ts";
import { type ListFields, timeFields } from "./lists/fields.ts";
import { readListQuery } from "./lists/query.ts";
import { presentApiKey } from "./shapes/api-key.ts";

const FIELDS: ListFields<ApiKeyView> = {
  id: { type: "id", read: ({ key }) => key.id, lookUp: "id", order: "name" },
  description: { type: "text", read: ({ key }) => key.description, searched: true },
  type: { type: "text", read: ({ key }) => key.type },
  userId: { type: "id", read: ({ owner }) => owner.id },
  apiUser: { type: "text", read: ({ owner }) => owner.username, searched: true },
  expiredTime: { type: "time", read: ({ key }) => key.expiresAt },
  ...timeFields(({ key }) => key, "creation"),
};

export const handler = operation({}, async ({ request, caller }, directory) => {
  const query = readListQuery(request, FIELDS);
  return listed(request, query, await listApiKeys(directory, caller, query), (view) => presentApiKey(view, request));
});
