import { readSettings } from "../../../shared/use-cases/organizations/get.ts";
import { getUser } from "../../../shared/use-cases/users/get.ts";
import { type Command, restHandler } from "./door.ts";
import { inAccount } from "./shapes/account.ts";
import { toDetailsWithStatus } from "./shapes/user.ts";

export const command: Command = {
  name: "GetUserDetails",
  takes: ["AccountAlias", "UserName"],
  response: "UserDetailsResponse",
  unmetered: true,
  async run({ directory, caller, fields }) {
    const acting = await inAccount(directory, caller, fields);
    const view = await getUser(directory, acting, { username: fields.required("UserName") });
    const { timeZone } = await readSettings(directory, acting);
    return { UserDetails: toDetailsWithStatus(view, timeZone), Message: "User successfully located." };
  },
};

export const handler = restHandler(command);
