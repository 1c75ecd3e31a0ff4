import { setUserActive } from "../../../shared/use-cases/users/set-active.ts";
import { type Command, restHandler } from "./door.ts";
import { inAccountOfUser } from "./shapes/account.ts";

export const command: Command = {
  name: "SuspendUser",
  takes: ["UserName", "AccountAlias"],
  response: "APIResponse",
  async run({ directory, caller, fields }) {
    const username = fields.required("UserName");
    const acting = await inAccountOfUser(directory, caller, fields, "SuspendUser");
    await setUserActive(directory, acting, { username }, false);
    return { Message: "User suspended." };
  },
};

export const handler = restHandler(command);
