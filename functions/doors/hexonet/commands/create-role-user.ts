import { createUser } from "../../../../shared/use-cases/users/save.ts";
import { Mandatory } from "../wire/parameters.ts";
import { command } from "./command.ts";
import { RoleUserSettings, toUserDraft } from "./role-user.ts";

export const createRoleUser = command(
  { shape: RoleUserSettings.extend({ PASSWORD: Mandatory }), writes: true, onOneUser: true, unknownAccount: 541 },
  async (given, caller, directory) => {
    await createUser(directory, caller, { ...toUserDraft(given), username: given.ROLEID });
    return {};
  },
);
