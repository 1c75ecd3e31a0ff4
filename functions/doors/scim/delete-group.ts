import { deleteRole } from "../../../shared/use-cases/roles/delete.ts";
import { getRole } from "../../../shared/use-cases/roles/get.ts";
import { noContent } from "../../runtime/pipeline/reply.ts";
import { checkVersion } from "./change-group.ts";
import { operation } from "./door.ts";

export const handler = operation({}, async ({ caller, id, precondition: tags }, directory) => {
  const precondition = tags.oneOf || tags.noneOf ? checkVersion(await getRole(directory, caller, { id }), tags) : {};
  await deleteRole(directory, caller, { id }, precondition);
  return noContent();
});
