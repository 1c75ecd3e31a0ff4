import { readSettings } from "../../shared/organizations/settings.ts";
import { updateUser } from "../../shared/users/save.ts";
import { inAccountOfUser } from "./account.ts";
import type { Command } from "./command.ts";
import { restHandler } from "./rest.ts";
import { toDraft, USER_FIELDS } from "./user/draft.ts";
import { savedUser } from "./user/saved.ts";

export const command: Command = {
  name: "UpdateUser",
  takes: USER_FIELDS,
  response: "UserDetailsResponse",
  writes: true,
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
