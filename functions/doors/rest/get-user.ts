import { getUser } from "../../../shared/use-cases/users/get.ts";
import { expands } from "./lists/query.ts";
import { operation } from "./operation.ts";
import { found } from "./replies.ts";
import { presentUser } from "./shapes/user.ts";

export const handler = operation({}, async ({ request, caller, id }, directory) => {
  const view = await getUser(directory, caller, { id });
  return found(presentUser(view, request, { withRoles: expands(request, "roles") }), view.user);
});
