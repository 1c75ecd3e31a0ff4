import { getApiKey } from "../../../shared/use-cases/api-keys/get.ts";
import { found, operation } from "./door.ts";
import { presentApiKey } from "./shapes/api-key.ts";

export const handler = operation({}, async ({ request, caller, id }, directory) => {
  const view = await getApiKey(directory, caller, id);
  return found(presentApiKey(view, request), view.key);
});
