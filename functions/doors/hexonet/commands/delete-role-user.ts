import { deleteUser } from "../../../../shared/use-cases/users/delete.ts";
import { command } from "./command.ts";
import { OneRoleUser } from "./role-user.ts";

export const deleteRoleUser = command(
  { shape: OneRoleUser, writes: true, onOneUser: true, unknownAccount: 545 },
  async ({ ROLEID }, caller, directory) => {
    await deleteUser(directory, caller, { username: ROLEID });
    return {};
  },
);
