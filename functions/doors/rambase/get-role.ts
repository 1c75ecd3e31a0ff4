import { getRole } from "../../../shared/use-cases/roles/get.ts";
import { presentRole } from "./shapes/role.ts";
import { found, resource } from "./wire/resource.ts";

export const handler = resource(async (call, directory) => {
  const { role } = await getRole(directory, call.caller, call.ref("roleId"));
  return found(call, "role", presentRole(call, role));
});
