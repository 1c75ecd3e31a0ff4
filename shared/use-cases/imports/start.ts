import type { Caller } from "../../model/caller.ts";
import { firstRevision } from "../../model/draft.ts";
import type { ImportJob, JobFile } from "../../model/import-job.ts";
import { readJob, replaceJob } from "../../store/imports.ts";
import type { Directory } from "../../store/store.ts";
import { StaleError } from "../../store/table/retry.ts";
import { refuseIfDenied } from "../runner/authorize.ts";
import { runAsCaller } from "../runner/context.ts";
import { requireAllowance } from "../runner/write-allowance.ts";

interface ImportRequest {
  id: string;
  dryRun: boolean;
  /** Called only for a caller who may import. */
  storeFile(): JobFile | Promise<JobFile>;
}

/** It needs no allow, since each row is authorized as it is run. An id that is known gets its job again. */
export function startImport(directory: Directory, caller: Caller, request: ImportRequest): Promise<ImportJob> {
  const { id, dryRun, storeFile } = request;
  return runAsCaller(directory, caller, async (context) => {
    const { store, organizationId, now } = context;
    requireAllowance(caller);
    refuseIfDenied(context, "PostImport", {});
    const known = await readJob(store, { organizationId, id });
    if (known) return known;
    const job: ImportJob = {
      organizationId,
      id,
      caller: { ...caller, organizationId, requestId: id },
      file: await storeFile(),
      dryRun,
      status: "running",
      reason: null,
      mayResume: false,
      survey: null,
      counts: { created: 0, updated: 0, unchanged: 0, failed: 0 },
      errorCount: 0,
      fileProblems: [],
      notes: [],
      notesLeftOut: 0,
      ...firstRevision(now),
    };
    if (!(await replaceJob(store, undefined, job))) throw new StaleError("The job has just been started.");
    return job;
  });
}
