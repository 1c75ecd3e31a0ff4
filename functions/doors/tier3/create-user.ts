import { readSettings } from "../../../shared/use-cases/organizations/get.ts";
import { createUser } from "../../../shared/use-cases/users/save.ts";
import { type Command, restHandler } from "./door.ts";
import { inAccount } from "./shapes/account.ts";
import { savedUser } from "./shapes/answer.ts";
import { toDraft, WRITABLE } from "./shapes/user.ts";

export const command: Command = {
  name: "CreateUser",
  takes: WRITABLE,
  response: "UserDetailsResponse",
  async run({ directory, caller, fields }) {
    const acting = await inAccount(directory, caller, fields);
    const username = fields.required("UserName");
    const { timeZone } = await readSettings(directory, acting);
    const saved = await createUser(directory, acting, { username, ...toDraft(fields, timeZone) });
    return savedUser("User successfully created.", fields, saved, timeZone);
  },
};

export const handler = restHandler(command);
