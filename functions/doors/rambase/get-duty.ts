import { getRole } from "../../../shared/use-cases/roles/get.ts";
import { presentDuty } from "./shapes/duty.ts";
import { found, resource } from "./wire/resource.ts";

export const handler = resource(async (call, directory) => {
  const { role } = await getRole(directory, call.caller, call.ref("dutyId"));
  return found(call, "duty", presentDuty(call, role));
});
