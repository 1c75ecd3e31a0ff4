import { idsOf, ROLES } from "../api/records.ts";
import { addCollection, orNull, toAcl, toList } from "./collection.ts";
import { type Register, repeated, wholeNumber } from "./command.ts";

interface Options {
  description?: string;
  externalId?: string;
  acl?: string;
  junior?: string[];
  allowedIp?: string[];
  requiredLevel?: number;
}

export const roles: Register = (program, connect) => {
  addCollection<Options>(program, connect, {
    ...ROLES,
    titleField: "name",
    defaults: { acl: [] },
    columns: ["name", "requiredLevel", "usersCount", "id", "description"],
    examples: {
      list: "--search cash",
      get: "cashier",
      create: `cashier --acl '[{"permissions":["Refund"],"scope":{"shop":["north"]}}]'`,
      update: "supervisor --junior cashier",
      delete: "cashier",
    },
    addOptions: (command) =>
      command
        .option("--description <text>", "an empty value clears this, as it does the lists")
        .option("--external-id <id>", "what an identity provider calls the role")
        .option("--acl <json>", "replaces all entries")
        .option("--junior <role>", "repeat it for each; replaces all juniors", repeated)
        .option("--allowed-ip <cidr>", "repeat it for each; replaces the list", repeated)
        .option("--required-level <level>", "100, 200, 400 or 500", wholeNumber),
    toFields: async (options, { api }) => ({
      description: orNull(options.description),
      externalId: orNull(options.externalId),
      acl: toAcl(options.acl),
      juniorIds: options.junior && (await idsOf(api, ROLES, toList(options.junior) ?? [])),
      allowedIps: toList(options.allowedIp),
      requiredLevel: options.requiredLevel,
    }),
  });
};
