import { type Command, Option } from "commander";
import type { PasswordResetReply, User } from "../../api-types/index.ts";
import { edit, findId, idsOf, pathOf, ROLES, USERS } from "../api/records.ts";
import { CliError } from "../io/errors.ts";
import { readText } from "../io/files.ts";
import { addCollection, orNull, toAcl, toList } from "./collection.ts";
import { type Context, examples, type Register, repeated, wholeNumber } from "./command.ts";

interface PasswordOptions {
  passwordStdin?: boolean;
  passwordEnv?: boolean;
  file?: string;
}

function addPasswordOptions(command: Command): Command {
  return command
    .option("--password-stdin", "read the password from standard input")
    .addOption(new Option("--password-env", "take the password from ROLEGATE_PASSWORD").conflicts("passwordStdin"));
}

async function readPassword(
  { passwordStdin, passwordEnv, file }: PasswordOptions,
  { io }: Context,
): Promise<string | undefined> {
  if (passwordEnv) {
    if (io.env.ROLEGATE_PASSWORD) return io.env.ROLEGATE_PASSWORD;
    throw new CliError("ROLEGATE_PASSWORD is not set.", { hint: "Set it, or use --password-stdin." });
  }
  if (!passwordStdin) return undefined;
  if (io.stdin.isTTY || file === "-") {
    throw new CliError("--password-stdin needs a pipe of its own.", { hint: "Pipe it in, or use --password-env." });
  }
  return (await readText(io, "-")).replace(/\r?\n$/, "");
}

type Texts =
  "email" | "externalId" | "firstName" | "lastName" | "status" | "defaultPolicy" | "validFrom" | "validTo" | "acl";

interface Options extends Partial<Record<Texts, string>>, PasswordOptions {
  level?: number;
  role?: string[];
  allowedIp?: string[];
}

export const users: Register = (program, connect) => {
  const group = addCollection<Options>(program, connect, {
    ...USERS,
    titleField: "username",
    columns: ["username", "firstName", "lastName", "email", "status", "level", "id"],
    examples: {
      list: "--filter status:inactive",
      get: "ada",
      create: "ada --email ada@example.com --role cashier --password-stdin < password.txt",
      update: "ada --status inactive",
      delete: "ada",
    },
    addOptions: (command) =>
      addPasswordOptions(command)
        .option("--email <address>", "an empty value clears this, as it does the other fields")
        .option("--external-id <id>", "what an identity provider calls the user")
        .option("--first-name <name>")
        .option("--last-name <name>")
        .option("--status <status>", "active, inactive or pending-confirmation")
        .option("--level <level>", "100, 200, 400 or 500", wholeNumber)
        .option("--default-policy <policy>", "deny or allow")
        .option("--valid-from <time>", "such as 2027-01-31T12:00:00Z")
        .option("--valid-to <time>")
        .option("--role <role>", "repeat it for each; replaces all roles", repeated)
        .option("--allowed-ip <cidr>", "repeat it for each; replaces the list", repeated)
        .option("--acl <json>", "the user's own entries"),
    toFields: async (options, context) => ({
      email: orNull(options.email),
      externalId: orNull(options.externalId),
      firstName: orNull(options.firstName),
      lastName: orNull(options.lastName),
      status: options.status,
      level: options.level,
      defaultPolicy: options.defaultPolicy,
      validFrom: orNull(options.validFrom),
      validTo: orNull(options.validTo),
      roleIds: options.role && (await idsOf(context.api, ROLES, toList(options.role) ?? [])),
      allowedIps: toList(options.allowedIp),
      acl: toAcl(options.acl),
      password: await readPassword(options, context),
    }),
  });

  group
    .command("assign <user> <role...>")
    .description("give roles; a bound of the window that is not given stays as it is")
    .option("--valid-from <time>", "such as 2027-01-31T12:00:00Z; an empty value lifts it")
    .option("--valid-to <time>")
    .addHelpText("after", examples("users assign ada cashier --valid-to 2027-01-31T12:00:00Z"))
    .action(async (handle: string, roles: string[], window: Pick<Options, "validFrom" | "validTo">) => {
      const { api, out } = await connect();
      const ids = await idsOf(api, ROLES, roles);
      const bounds = Object.fromEntries(Object.entries(window).map(([name, time]) => [name, time || null]));
      const { before, after: user } = await edit<User>(api, USERS, handle, ({ roleIds }) => ({
        roleIds: [...new Set([...roleIds, ...ids])],
        roleWindows: Object.fromEntries(ids.map((id) => [id, bounds])),
      }));
      out.result(user, () => {
        for (const id of ids) {
          const { validFrom, validTo } = { ...before.roleWindows[id], ...bounds };
          const when = `${validFrom ? ` from ${validFrom}` : ""}${validTo ? ` until ${validTo}` : ""}`;
          out.line(
            `${before.username} is assigned ${ids.length === roles.length ? roles[ids.indexOf(id)] : id}${when}.`,
          );
        }
      });
    });

  group
    .command("unassign <user> <role...>")
    .description("take roles away")
    .addHelpText("after", examples("users unassign ada cashier"))
    .action(async (handle: string, roles: string[]) => {
      const { api, out } = await connect();
      const ids = await idsOf(api, ROLES, roles);
      const { before, after: user } = await edit<User>(api, USERS, handle, ({ roleIds }) => ({
        roleIds: roleIds.filter((id) => !ids.includes(id)),
      }));
      const taken = before.roleIds.filter((id) => ids.includes(id)).length;
      out.result(user, () => out.line(`${before.username} is not assigned ${roles.join(", ")} (${taken} taken away).`));
    });

  addPasswordOptions(group.command("reset-password <user>"))
    .description("give a temporary password, by default a random one, and end the user's sessions")
    .addHelpText("after", examples("users reset-password ada"))
    .action(async (handle: string, options: PasswordOptions) => {
      const context = await connect();
      const { api, out } = context;
      const body = { password: await readPassword(options, context) };
      const path = `${pathOf(USERS, await findId(api, USERS, handle))}/password-reset`;
      const { id, password } = (await api.send<PasswordResetReply>("POST", path, { body })).body;
      out.result({ id, password }, () => {
        if (password) out.line(password);
        out.note(
          `${handle} must choose another password at the next sign-in.${password ? " This one is not shown again." : ""}`,
        );
      });
    });
};
