import { setUserActive } from "../../../shared/use-cases/users/set-active.ts";
import { operation } from "./door.ts";
import { finished, operationAmong } from "./shapes/operation-instance.ts";

const ENABLE = 100771;
const DISABLE = 100758;

export const handler = operation(async (call, directory) => {
  await setUserActive(directory, call.caller, call.ref("userId"), operationAmong(call, ENABLE, DISABLE) === ENABLE);
  return finished(call);
});
