import { find, KEYS, USERS } from "../api/records.ts";
import { addCollection, orNull, toAcl, toList } from "./collection.ts";
import { type Register, repeated } from "./command.ts";

interface Options {
  user?: string;
  acl?: string;
  allowedIp?: string[];
  expires?: string;
}

export const keys: Register = (program, connect) => {
  addCollection<Options>(program, connect, {
    ...KEYS,
    titleField: "description",
    columns: ["id", "apiUser", "expiredTime", "description"],
    examples: {
      list: "--filter apiUser:ada",
      get: "KEY_ID",
      create: "'nightly report' --user ada --expires 2027-01-31T12:00:00Z",
      update: "KEY_ID --allowed-ip 203.0.113.0/24",
      delete: "KEY_ID",
    },
    addOptions(command) {
      if (command.name() === "create") command.option("--user <user>", "the owner (default: yourself)");
      command
        .option("--acl <json>", "narrows what the owner may do; null lifts it")
        .option("--allowed-ip <cidr>", "repeat it for each; replaces the list", repeated)
        .option("--expires <time>", "such as 2027-01-31T12:00:00Z; an empty value lifts it");
    },
    toFields: async ({ user, acl, allowedIp, expires }, { api }) => ({
      userId: user === undefined ? undefined : (await find(api, USERS, user)).body.id,
      acl: toAcl(acl),
      allowedIps: toList(allowedIp),
      expiredTime: orNull(expires),
    }),
  });
};
