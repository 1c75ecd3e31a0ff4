import { getUser } from "../../../shared/use-cases/users/get.ts";
import { presentUser } from "./shapes/user.ts";
import { found, resource } from "./wire/resource.ts";

export const handler = resource(async (call, directory) => {
  const { user } = await getUser(directory, call.caller, call.ref("userId"));
  return found(call, "user", presentUser(call, user));
});
