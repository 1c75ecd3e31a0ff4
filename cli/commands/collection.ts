import type { Command } from "commander";
import { type ApiRecord, find, type Kind, pathOf, setFields } from "../api/records.ts";
import { CliError } from "../io/errors.ts";
import { type Fields, isObject, readJson } from "../io/files.ts";
import { type Connect, type Context, examples, wholeNumber } from "./command.ts";

export interface Collection<Options> extends Kind {
  /** The field that the argument of `create` fills. */
  titleField: string;
  /** What `create` sends unless it is told otherwise. */
  defaults?: Fields;
  columns: string[];
  /** Adds the options that `create` and `update` share. */
  addOptions(command: Command): void;
  toFields(options: Options, context: Context): Promise<Fields>;
  examples: Record<"list" | "get" | "create" | "update" | "delete", string>;
}

interface WriteOptions {
  file?: string;
}

/** An empty argument clears a field. */
export function orNull(text: string | undefined): string | null | undefined {
  return text === "" ? null : text;
}

export function toList(texts: string[] | undefined): string[] | undefined {
  return texts?.filter((text) => text !== "");
}

export function toAcl(text: string | undefined): unknown {
  try {
    return text === undefined ? undefined : JSON.parse(text);
  } catch {
    throw new CliError("--acl is not JSON.", { hint: `Write it like '[{"permissions":["Refund"],"scope":{}}]'.` });
  }
}

async function readFields({ io }: Context, path: string | undefined): Promise<Fields> {
  const hint = "It should hold one object with the API's fields.";
  const fields = path === undefined ? {} : await readJson(io, path, hint);
  if (isObject(fields)) return fields;
  throw new CliError(`${path} is not a JSON object.`, { hint });
}

/** Adds `list`, `get`, `create`, `update` and `delete`. */
export function addCollection<Options>(program: Command, connect: Connect, kind: Collection<Options>): Command {
  const { noun, path, columns } = kind;
  const group = program.command(`${noun}s`).description(`list, show, create, change and delete ${noun}s`);
  group.addHelpText("after", examples(...Object.entries(kind.examples).map((each) => `${noun}s ${each.join(" ")}`)));
  const add = (verb: keyof typeof kind.examples, argument: string, description: string): Command =>
    group
      .command(`${verb} ${argument}`.trim())
      .description(description)
      .addHelpText("after", examples(`${noun}s ${verb} ${kind.examples[verb]}`));
  const writing = (command: Command): Command => {
    kind.addOptions(command);
    return command.option("--file <file>", "JSON with any of the API's fields; - is standard input");
  };
  const fieldsOf = async (options: Options & WriteOptions, context: Context): Promise<Fields> => {
    const given = Object.entries(await kind.toFields(options, context)).filter(([, value]) => value !== undefined);
    return { ...(await readFields(context, options.file)), ...Object.fromEntries(given) };
  };
  const show = ({ out }: Context, record: ApiRecord): void => out.result(record, () => out.record(record));

  add("list", "", `list ${noun}s`)
    .option("--search <text>", "text to find")
    .option("--filter <filter>", "such as field:value,value;field:value")
    .option("--limit <n>", "at most this many (default: all)", wholeNumber)
    .action(async ({ search, filter, limit }: { search?: string; filter?: string; limit?: number }) => {
      const { api, out } = await connect();
      const records = await api.list<ApiRecord>(path, { q: search, filter }, limit);
      const titles = columns.map((name) => name.replace(/[A-Z]/g, " $&").toUpperCase());
      const rows = records.map((record) => columns.map((name) => record[name]));
      out.result(records, () => out.list(titles, rows, `No ${noun}s were found.`));
    });

  add("get", `<${noun}>`, `show one ${noun}`).action(async (handle: string) => {
    const context = await connect();
    show(context, (await find(context.api, kind, handle)).body);
  });

  writing(add("create", `<${kind.titleField}>`, `create a ${noun}`)).action(async (title: string, options) => {
    const context = await connect();
    const body = { ...kind.defaults, ...(await fieldsOf(options, context)), [kind.titleField]: title };
    const created = (await context.api.send<ApiRecord>("POST", path, { body })).body;
    show(context, created);
    if (created.secretKey && !context.out.isJson) context.out.note("Keep secretKey now: it is not shown again.");
  });

  writing(add("update", `<${noun}>`, "change the given fields, and keep the others"))
    .option(`--${kind.titleField} <text>`, `a new ${kind.titleField}`)
    .action(async (handle: string, options) => {
      const context = await connect();
      const title = options[kind.titleField];
      const fields = {
        ...(await fieldsOf(options, context)),
        ...(title !== undefined && { [kind.titleField]: title }),
      };
      if (Object.keys(fields).length === 0) {
        throw new CliError("No change was given.", { hint: `See \`rolegate ${noun}s update --help\`.` });
      }
      show(context, await setFields(context.api, kind, handle, fields));
    });

  add("delete", `<${noun}>`, `delete a ${noun} for good`).action(async (handle: string) => {
    const { api, out } = await connect();
    const { body } = await find(api, kind, handle);
    // Without If-Match, or users could stave off their deletion by editing their own preferences.
    await api.send("DELETE", pathOf(kind, body.id));
    out.result({ id: body.id, deleted: true }, () => out.line(`Deleted the ${noun} ${body[kind.nameField ?? "id"]}.`));
  });
  return group;
}
