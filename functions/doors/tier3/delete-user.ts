import { deleteUser } from "../../../shared/use-cases/users/delete.ts";
import { type Command, restHandler } from "./door.ts";
import { inAccountOfUser } from "./shapes/account.ts";

export const command: Command = {
  name: "DeleteUser",
  takes: ["UserName", "AccountAlias"],
  response: "APIResponse",
  async run({ directory, caller, fields }) {
    const username = fields.required("UserName");
    const acting = await inAccountOfUser(directory, caller, fields, "DeleteUser");
    await deleteUser(directory, acting, { username });
    return { Message: "User deleted." };
  },
};

export const handler = restHandler(command);
