import { deleteUser } from "../../../shared/use-cases/users/delete.ts";
import { noContent } from "../../runtime/pipeline/reply.ts";
import { operation } from "./door.ts";

export const handler = operation({}, async ({ caller, id, precondition }, directory) => {
  await deleteUser(directory, caller, { id }, precondition);
  return noContent();
});
