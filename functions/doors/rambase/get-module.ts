import { readSettings } from "../../../shared/use-cases/organizations/get.ts";
import { presentModule, requireModule } from "./shapes/module.ts";
import { found, resource } from "./wire/resource.ts";

export const handler = resource(async (call, directory) => {
  // It takes no permission, and checks the caller's address.
  await readSettings(directory, call.caller);
  requireModule(call.ref("moduleId").number);
  return found(call, "module", presentModule(call));
});
