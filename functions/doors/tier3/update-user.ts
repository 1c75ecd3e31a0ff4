import { readSettings } from "../../../shared/use-cases/organizations/get.ts";
import { updateUser } from "../../../shared/use-cases/users/save.ts";
import { type Command, restHandler } from "./door.ts";
import { inAccountOfUser } from "./shapes/account.ts";
import { savedUser } from "./shapes/answer.ts";
import { toDraft, WRITABLE } from "./shapes/user.ts";

export const command: Command = {
  name: "UpdateUser",
  takes: WRITABLE,
  response: "UserDetailsResponse",
  async run({ directory, caller, fields }) {
    const username = fields.required("UserName");
    const acting = await inAccountOfUser(directory, caller, fields, "PutUser");
    const { timeZone } = await readSettings(directory, acting);
    const saved = await updateUser(directory, acting, { username }, (current) => toDraft(fields, timeZone, current));
    const Message = "User successfully updated.";
    return saved.isWithheld ? { Message, UserDetails: null } : savedUser(Message, fields, saved, timeZone);
  },
};

export const handler = restHandler(command);
