import { putApiKey } from "../../shared/api-keys/save.ts";
import { operation } from "./operation.ts";
import { saved, withheld } from "./replies.ts";
import { presentApiKey, toApiKeyDraft } from "./shapes/api-key.ts";

export const handler = operation({ body: true }, async ({ request, caller, id, body, precondition }, directory) => {
  const view = await putApiKey(directory, caller, id, (current) => toApiKeyDraft(body, current?.key), precondition);
  const resource = presentApiKey(view, request);
  return view.isWithheld ? withheld(200, resource) : saved(view.outcome, resource, view.key);
});
