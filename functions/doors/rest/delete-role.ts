import { deleteRole } from "../../../shared/use-cases/roles/delete.ts";
import { noContent } from "../../runtime/pipeline/reply.ts";
import { operation } from "./door.ts";

export const handler = operation({}, async ({ caller, id, precondition }, directory) => {
  await deleteRole(directory, caller, { id }, precondition);
  return noContent();
});
