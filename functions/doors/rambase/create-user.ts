import { createUser } from "../../../shared/use-cases/users/save.ts";
import { presentUser, readNewUser } from "./shapes/user.ts";
import { created, resource } from "./wire/resource.ts";

export const handler = resource(async (call, directory) => {
  const { user } = await createUser(directory, call.caller, readNewUser(call));
  return created(call, "user", presentUser(call, user), `users/${user.number}`);
});
