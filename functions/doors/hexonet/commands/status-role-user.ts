import { getUser } from "../../../../shared/use-cases/users/get.ts";
import { command } from "./command.ts";
import { OneRoleUser, presentRoleUser } from "./role-user.ts";

export const statusRoleUser = command(
  { shape: OneRoleUser, onOneUser: true, unknownAccount: 545 },
  async ({ ROLEID }, caller, directory) =>
    presentRoleUser((await getUser(directory, caller, { username: ROLEID })).user),
);
