import { createUser } from "../../../shared/use-cases/users/save.ts";
import { created, operation } from "./door.ts";
import { presentUser, readNewUser } from "./shapes/user.ts";

export const handler = operation(async (call, directory) => {
  const { user } = await createUser(directory, call.caller, readNewUser(call));
  return created(call, "user", presentUser(call, user), `users/${user.number}`);
});
