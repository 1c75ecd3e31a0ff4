import { setUserActive } from "../../../shared/use-cases/users/set-active.ts";
import { type Command, restHandler } from "./door.ts";
import { inAccountOfUser } from "./shapes/account.ts";

export const command: Command = {
  name: "UnsuspendUser",
  takes: ["UserName", "AccountAlias"],
  response: "APIResponse",
  async run({ directory, caller, fields }) {
    const username = fields.required("UserName");
    const acting = await inAccountOfUser(directory, caller, fields, "UnsuspendUser");
    await setUserActive(directory, acting, { username }, true);
    return { Message: "User unsuspended." };
  },
};

export const handler = restHandler(command);
