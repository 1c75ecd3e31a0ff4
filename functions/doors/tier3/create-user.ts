import { readSettings } from "../../../shared/use-cases/organizations/get.ts";
import { createUser } from "../../../shared/use-cases/users/save.ts";
import { savedUser } from "./saved-user.ts";
import { inAccount } from "./shapes/account.ts";
import { toDraft, USER_FIELDS } from "./shapes/user-draft.ts";
import type { Command } from "./transports/command.ts";
import { restHandler } from "./transports/rest.ts";

export const command: Command = {
  name: "CreateUser",
  takes: USER_FIELDS,
  response: "UserDetailsResponse",
  writes: true,
  async run({ directory, caller, fields }) {
    const acting = await inAccount(directory, caller, fields);
    const username = fields.required("UserName");
    const { timeZone } = await readSettings(directory, acting);
    const saved = await createUser(directory, acting, { username, ...toDraft(fields, timeZone) });
    return savedUser("User successfully created.", fields, saved, timeZone);
  },
};

export const handler = restHandler(command);
