import { getUser } from "../../../shared/use-cases/users/get.ts";
import { found, operation } from "./door.ts";
import { expands } from "./shapes/common.ts";
import { presentUser } from "./shapes/user.ts";

export const handler = operation({}, async ({ request, caller, id }, directory) => {
  const view = await getUser(directory, caller, { id });
  return found(presentUser(view, request, { withRoles: expands(request, "roles") }), view.user);
});
