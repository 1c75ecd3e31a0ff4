import { getRole } from "../../../shared/use-cases/roles/get.ts";
import { found, operation } from "./door.ts";
import { presentDuty } from "./shapes/duty.ts";

export const handler = operation(async (call, directory) => {
  const { role } = await getRole(directory, call.caller, call.ref("dutyId"));
  return found(call, "duty", presentDuty(call, role));
});
