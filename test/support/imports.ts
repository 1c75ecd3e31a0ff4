import { openSource } from "../../functions/workers/import-source.ts";
import { getImport } from "../../shared/use-cases/imports/get.ts";
import { runImport } from "../../shared/use-cases/imports/run.ts";
import { startImport } from "../../shared/use-cases/imports/start.ts";
import { jsonLines } from "../functions/doors/files/support.ts";
import { unique } from "./service.ts";

/** Starts a job on a clock that stands still, and moves that on. What it returns runs the job. */
export async function startedImport(app, credential, ...rows) {
  const [directory, caller] = [app.directory(), await app.caller(credential)];
  const storeFile = () => ({ key: "rows", version: undefined, wasDropped: false });
  app.time = Math.max(app.time ?? 0, Date.now()) + 10;
  const job = await startImport(directory, caller, { id: unique("job"), dryRun: false, storeFile });
  app.time += 10;
  const bytes = Buffer.from(jsonLines(...rows));
  const files = {
    async *read() {
      yield bytes;
    },
  };
  return async () => {
    await runImport(directory, job, await openSource(files, job), () => true);
    return getImport(directory, caller, job.id, { offset: 0, limit: 10 });
  };
}
