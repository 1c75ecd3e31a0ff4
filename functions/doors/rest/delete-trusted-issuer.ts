import { deleteIssuer } from "../../../shared/use-cases/issuers/delete.ts";
import { noContent } from "../../runtime/pipeline/reply.ts";
import { operation } from "./door.ts";

export const handler = operation({}, async ({ caller, id, precondition }, directory) => {
  await deleteIssuer(directory, caller, id, precondition);
  return noContent();
});
