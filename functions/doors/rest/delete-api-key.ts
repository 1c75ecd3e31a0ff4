import { deleteApiKey } from "../../../shared/use-cases/api-keys/delete.ts";
import { noContent } from "../../runtime/pipeline/reply.ts";
import { operation } from "./door.ts";

export const handler = operation({}, async ({ caller, id, precondition }, directory) => {
  await deleteApiKey(directory, caller, id, precondition);
  return noContent();
});
