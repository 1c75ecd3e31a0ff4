import { type ApiKeyView, getApiKey } from "../../../shared/use-cases/api-keys/get.ts";
import { putApiKey } from "../../../shared/use-cases/api-keys/save.ts";
import { operation, saved } from "./door.ts";
import { presentApiKey, toApiKeyDraft } from "./shapes/api-key.ts";
import { aclOfEither, aclOfOriginal, aclToStore } from "./shapes/sdk-acl.ts";

export const handler = operation({ body: true }, async ({ request, caller, id, body, precondition }, directory) => {
  const original = await aclOfOriginal(body, async (id) => (await getApiKey(directory, caller, id)).key.acl, id);
  const edit = (current: ApiKeyView | undefined) => {
    const draft = toApiKeyDraft(body, current?.key);
    return { ...draft, acl: aclToStore(request, body, draft.acl ?? null, aclOfEither(current?.key.acl, original)) };
  };
  const view = await putApiKey(directory, caller, id, edit, precondition);
  return saved(view, presentApiKey(view, request), view.key);
});
