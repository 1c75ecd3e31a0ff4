import { readSettings } from "../../../shared/use-cases/organizations/get.ts";
import { listUsers } from "../../../shared/use-cases/users/list.ts";
import { type Command, restHandler, wholeList } from "./door.ts";
import { inAccount } from "./shapes/account.ts";
import { toDetailsWithStatus } from "./shapes/user.ts";

export const command: Command = {
  name: "GetUsers",
  takes: ["AccountAlias"],
  response: "UserListResponse",
  unmetered: true,
  async run({ directory, caller, fields }) {
    const acting = await inAccount(directory, caller, fields);
    const { timeZone } = await readSettings(directory, acting);
    const Users = await wholeList(
      "/users",
      (query) => listUsers(directory, acting, query),
      (view) => toDetailsWithStatus(view, timeZone),
    );
    return { Users, Message: "Users successfully located." };
  },
};

export const handler = restHandler(command);
