import { setTimeout as sleep } from "node:timers/promises";
import type { ImportJob } from "../../api-types/index.ts";
import { LIMITS } from "../../shared/model/limits.ts";
import { segment } from "../api/connection.ts";
import { CliError, EXIT, toCliError } from "../io/errors.ts";
import { readBytes } from "../io/files.ts";
import { count, type Terminal } from "../io/terminal.ts";
import { type Context, examples, type Register } from "./command.ts";

/** `GET /imports/{id}` gives a page of the errors too. */
type Job = Required<ImportJob>;

/** The finished job, with all of its errors. */
async function follow({ api, out }: Context, id: string): Promise<Job> {
  const path = `/imports/${segment(id)}`;
  for (let pause = 50; ; pause = Math.min(pause * 1.5, 1000)) {
    const job = (await api.send<Job>("GET", path, { query: { limit: "0" } })).body;
    out.progress(job.created + job.updated + job.unchanged + job.failed, job.rows ?? 0);
    if (job.status !== "running") {
      const errors: Job["errors"] = [];
      for await (const { body } of api.pages<Job>(path, {})) errors.push(...body.errors);
      return { ...job, errors };
    }
    await sleep(pause);
  }
}

function show(out: Terminal, { dryRun, created, updated, unchanged, failed, errors, notes }: Job): void {
  const counts = `${created} created, ${updated} updated, ${unchanged} unchanged, ${failed} failed.`;
  out.line(dryRun ? `Dry run, nothing was stored: ${counts}` : counts);
  for (const each of notes) {
    out.line(`Note${each.line ? ` on line ${each.line}` : ""} (${count(each.count, "time")}): ${each.note}`);
  }
  if (errors.length === 0) return;
  out.line();
  out.table([["LINE", "COLUMN", "CAUSE"], ...errors.map(({ line, column, cause }) => [line, column, cause])]);
}

export const importFile: Register = (program, connect) => {
  program
    .command("import <file>")
    .description("import CSV, JSON Lines or enaio XML. Exits with 1 if some rows failed")
    .option("--dry-run", "report what would happen, and store nothing")
    .addHelpText("after", examples("import users.csv --dry-run", "import - < organization.jsonl"))
    .action(async (file: string, { dryRun }: { dryRun?: boolean }) => {
      const context = await connect();
      const { api, io, out, exitWith } = context;
      const body = await readBytes(io, file);
      if (body.length > LIMITS.importBodyBytes) {
        throw new CliError(`${file} is larger than ${LIMITS.importBodyBytes / 2 ** 20} MB.`, {
          hint: "Split it, or put it into the bucket as incoming/ORGANIZATION/FILE.",
        });
      }
      const { id } = (await api.send<ImportJob>("POST", "/imports", { body, query: { dryRun: dryRun ? "true" : "" } }))
        .body;
      const job = await follow(context, id)
        .catch((error: unknown) => {
          throw new CliError(toCliError(error).message, { hint: `The job may still run: see GET /imports/${id}.` });
        })
        .finally(() => out.endProgress());
      out.result(job, () => show(out, job));
      if (job.status === "failed") {
        throw new CliError(`The import failed: ${job.reason}`, { hint: "Mend the cause, and import the file again." });
      }
      if (job.failed > 0) exitWith(EXIT.badRows);
    });
};
