import { getUser } from "../../../shared/use-cases/users/get.ts";
import { found, operation } from "./door.ts";
import { presentUser } from "./shapes/user.ts";

export const handler = operation(async (call, directory) => {
  const { user } = await getUser(directory, call.caller, call.ref("userId"));
  return found(call, "user", presentUser(call, user));
});
