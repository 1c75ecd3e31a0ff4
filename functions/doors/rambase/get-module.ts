import { readSettings } from "../../../shared/use-cases/organizations/get.ts";
import { found, operation } from "./door.ts";
import { presentModule, requireModule } from "./shapes/role.ts";

export const handler = operation(async (call, directory) => {
  // It takes no permission, and checks the caller's address.
  await readSettings(directory, call.caller);
  requireModule(call.ref("moduleId").number);
  return found(call, "module", presentModule(call));
});
