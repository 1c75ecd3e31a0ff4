import { getApiKey } from "../../../shared/use-cases/api-keys/get.ts";
import { createApiKey } from "../../../shared/use-cases/api-keys/save.ts";
import { created, operation } from "./door.ts";
import { presentApiKey, toApiKeyDraft } from "./shapes/api-key.ts";
import { aclOfOriginal, aclToStore } from "./shapes/sdk-acl.ts";

export const handler = operation({ body: true }, async ({ request, caller, body }, directory) => {
  const draft = toApiKeyDraft(body);
  const original = await aclOfOriginal(body, async (id) => (await getApiKey(directory, caller, id)).key.acl);
  const acl = aclToStore(request, body, draft.acl ?? null, original);
  const view = await createApiKey(directory, caller, { ...draft, acl });
  return created(presentApiKey(view, request), view.key);
});
