import { extname } from "node:path";
import { Option } from "commander";
import { Document, isScalar, visit } from "yaml";
import { fixedAcl } from "../../shared/model/built-in-roles.ts";
import { LEVELS } from "../../shared/model/fields.ts";
import type { Api } from "../api/client.ts";
import { CliError } from "../io/errors.ts";
import { writeText } from "../io/files.ts";
import { printable, printableLines } from "../io/terminal.ts";
import { namesOf, type Roles, readRoles } from "../plan/state.ts";
import { examples, type Register } from "./command.ts";

interface Options {
  format?: string;
  out?: string;
  passwordHashes?: boolean;
}

const FORMATS: Record<string, string> = { ".csv": "csv", ".yaml": "yaml", ".yml": "yaml" };

/** All pages are fetched before any is written, so that a failure leaves no part that passes for the whole. */
async function download(api: Api, name: string, passwordHashes = false): Promise<string> {
  let text = "";
  const query = { cursor: "start", passwordHashes: passwordHashes ? "true" : undefined };
  for await (const page of api.pages(`/exports/${name}`, query)) text += page.text;
  return text;
}

/** The content of a file whose plan is empty. Defaults are left out. */
function toRolesFile(roles: Roles): { roles: object[] } {
  const specs = [...roles.values()].map(
    ({ number, name, id, description, requiredLevel, allowedIps, juniors, acl }) => ({
      name,
      id,
      ...(description !== null && { description }),
      ...(requiredLevel !== LEVELS.portalUser && { requiredLevel }),
      ...(allowedIps && { allowedIps }),
      ...(juniors.length > 0 && { juniors: namesOf(roles, juniors) }),
      ...(acl.length > 0 && !fixedAcl(number) && { acl }),
    }),
  );
  return { roles: specs };
}

function toYaml(file: object): string {
  // Quoted so that older parsers, for which `no` is false, read the same.
  const document = new Document(file, { compat: "yaml-1.1", aliasDuplicateObjects: false });
  visit(document, {
    Seq(_, list) {
      list.flow = list.items.length <= 6 && list.items.every(isScalar);
    },
    Scalar(_, scalar) {
      const { value } = scalar;
      if (typeof value === "string" && (value === "<<" || printable(value) !== value)) scalar.type = "QUOTE_DOUBLE";
    },
  });
  // Control characters stand within double quotes by now, where YAML reads their escapes.
  return printableLines(document.toString({ lineWidth: 0, doubleQuotedAsJSON: true, flowCollectionPadding: false }));
}

export const exportFile: Register = (program, connect) => {
  program
    .command("export")
    .description("export everything as JSON Lines, the users as CSV, or the roles as YAML for plan")
    .addOption(new Option("--format <format>", "default: as --out ends, or jsonl").choices(["jsonl", "csv", "yaml"]))
    .option("--out <file>", "default: standard output")
    .option("--password-hashes", "include them in JSON Lines")
    .addHelpText("after", examples("export > organization.jsonl", "export --out users.csv", "export --out roles.yaml"))
    .action(async ({ out: file, passwordHashes, ...options }: Options) => {
      const format = options.format ?? FORMATS[extname(file ?? "").toLowerCase()] ?? "jsonl";
      const { api, io, out } = await connect();
      if (passwordHashes && format !== "jsonl") {
        throw new CliError("Only JSON Lines can carry password hashes.", { hint: "Use --format jsonl." });
      }
      const roles = format === "yaml" ? toRolesFile((await readRoles(api)).roles) : undefined;
      const name = format === "csv" ? "users.csv" : "organization.jsonl";
      const text = roles ? toYaml(roles) : await download(api, name, passwordHashes);
      if (file !== undefined) {
        await writeText(io, file, text);
        out.result({ file, format }, () => out.line(`Wrote ${file}.`));
      } else if (format === "jsonl") {
        out.document(text);
      } else {
        out.result(roles ?? { format, text }, () => out.document(text));
      }
    });
};
