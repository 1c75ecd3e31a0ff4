import { getRole } from "../../../shared/use-cases/roles/get.ts";
import { found, operation } from "./door.ts";
import { expands } from "./shapes/common.ts";
import { presentRole } from "./shapes/role.ts";

export const handler = operation({}, async ({ request, caller, id }, directory) => {
  const view = await getRole(directory, caller, { id }, { withJuniors: expands(request, "juniors") });
  return found(presentRole(view, request), view.role);
});
