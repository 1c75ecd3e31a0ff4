import { getRole } from "../../../shared/use-cases/roles/get.ts";
import { found, operation } from "./door.ts";
import { presentRole } from "./shapes/role.ts";

export const handler = operation(async (call, directory) => {
  const { role } = await getRole(directory, call.caller, call.ref("roleId"));
  return found(call, "role", presentRole(call, role));
});
