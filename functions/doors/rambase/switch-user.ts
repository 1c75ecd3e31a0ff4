import { setUserActive } from "../../../shared/use-cases/users/set-active.ts";
import { finished, operationAmong } from "./shapes/operation-instance.ts";
import { resource } from "./wire/resource.ts";

const ENABLE = 100771;
const DISABLE = 100758;

export const handler = resource(async (call, directory) => {
  await setUserActive(directory, call.caller, call.ref("userId"), operationAmong(call, ENABLE, DISABLE) === ENABLE);
  return finished(call);
});
