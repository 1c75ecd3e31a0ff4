import { getUser } from "../../../shared/use-cases/users/get.ts";
import { operation } from "./door.ts";
import { queryOf } from "./parameters.ts";
import { USER } from "./schema/types.ts";
import { readSelection, resourceReply } from "./selection.ts";
import { notModified } from "./shapes/resource.ts";
import { presentUser } from "./shapes/user.ts";

export const handler = operation({}, async ({ request, caller, id, precondition }, directory) => {
  const selection = readSelection(USER, queryOf({ request }));
  const user = presentUser(await getUser(directory, caller, { id }), request);
  return notModified(precondition, user) ?? resourceReply(200, selection, user);
});
