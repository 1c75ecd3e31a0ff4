import { extname } from "node:path";
import { Option } from "commander";
import type { Api } from "../api/client.ts";
import { CliError } from "../io/errors.ts";
import { writeText } from "../io/files.ts";
import { toRolesFile, toYaml } from "../plan/export.ts";
import { readRoles } from "../plan/state.ts";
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
