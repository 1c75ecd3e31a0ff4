import { nextRevision } from "../../model/draft.ts";
import type { DirectoryError } from "../../model/errors.ts";
import { type ImportJob, type JobName, type Note, type Problem, rowsDone } from "../../model/import-job.ts";
import { LIMITS } from "../../model/limits.ts";
import { readJob, readRowResult, replaceJob } from "../../store/imports.ts";
import { readOrganization } from "../../store/organizations.ts";
import { sandboxOf } from "../../store/sandbox.ts";
import type { Directory } from "../../store/store.ts";
import { retrying } from "../../store/table/retry.ts";
import { applyGroup, type ImportRun } from "./apply.ts";
import { GROUP_SIZE, groupsOf, isRole } from "./groups.ts";
import { withNotes, withResults } from "./progress.ts";
import { FileError, type Source } from "./source.ts";

/** "overtaken": another worker has the same job, and was first to count a group. */
type RunResult = "done" | "out-of-time" | "overtaken";

/** Undefined if `before` is no longer what is stored. */
async function save(
  { store, now }: Directory,
  before: ImportJob,
  next: ImportJob,
  problems?: Problem[],
): Promise<ImportJob | undefined> {
  const after = nextRevision(undefined, next, now());
  return (await retrying(() => replaceJob(store, before, after, problems))) ? after : undefined;
}

/** Reads the whole file, so that one which breaks off or is too long is refused before any of it is stored. */
async function surveyed(job: ImportJob, { format, encoding, rows }: Source): Promise<ImportJob> {
  const notes: Omit<Note, "count">[] = [];
  let count = 0;
  for await (const { line } of rows((note) => notes.push(note))) {
    if (++count > LIMITS.importRows) throw new FileError(`The file has more than ${LIMITS.importRows} rows.`, line);
  }
  return { ...withNotes(job, notes), survey: { format, encoding, rows: count } };
}

async function toRun(directory: Directory, job: ImportJob): Promise<ImportRun> {
  const { timeZone = "UTC" } = (await readOrganization(directory.store, job.organizationId)) ?? {};
  const sandbox = job.dryRun ? sandboxOf(directory.store, job.organizationId) : undefined;
  return { directory: { ...directory, store: sandbox?.store ?? directory.store }, job, timeZone, sandbox };
}

/**
 * Goes on with a job from its saved place, for at least one group of rows. The file is read from its start each time,
 * which takes seconds, to learn which names it has already used.
 */
export async function runImport(
  directory: Directory,
  stored: ImportJob,
  source: Source,
  hasTime: () => boolean,
): Promise<RunResult> {
  let job: ImportJob | undefined = stored;
  if (!job.survey || job.status === "failed") {
    const next: ImportJob = job.survey ? job : await surveyed(job, source);
    job = await save(directory, job, { ...next, status: "running", reason: null, mayResume: false, fileProblems: [] });
    if (!job) return "overtaken";
  }
  const run = await toRun(directory, job);
  const start = rowsDone(job);
  for await (const group of groupsOf(source.rows(), start)) {
    if (group[0].index < start) {
      // A dry run has kept its roles only in memory.
      if (run.sandbox && isRole(group[0])) await applyGroup(run, group);
      continue;
    }
    if (group[0].index > start && !hasTime()) return "out-of-time";
    job = await save(directory, job, ...withResults(job, await applyGroup(run, group)));
    if (!job) return "overtaken";
  }
  if (rowsDone(job) !== job.survey?.rows) throw new FileError("The file has changed while it was being imported.");
  return (await save(directory, job, { ...job, status: "done" })) ? "done" : "overtaken";
}

/** Ends a job. Its counts include the rows that were stored after it had last saved its place. */
export async function failImport(
  directory: Directory,
  name: JobName,
  error: DirectoryError,
  { mayResume }: { mayResume: boolean },
): Promise<void> {
  const job = await readJob(directory.store, name);
  if (!job || job.status === "done") return;
  const results = await Promise.all(
    Array.from({ length: GROUP_SIZE }, (_, ahead) => readRowResult(directory.store, job, rowsDone(job) + ahead)),
  );
  const count = (outcome: string): number => results.filter((result) => result?.outcome === outcome).length;
  const failed = await save(directory, job, {
    ...job,
    status: "failed",
    reason: error.message,
    mayResume,
    storedAhead: { created: count("created"), updated: count("updated") },
    fileProblems: error instanceof FileError ? error.problems : [],
  });
  if (!failed) await failImport(directory, name, error, { mayResume });
}

export function findImport({ store }: Directory, name: JobName): Promise<ImportJob | undefined> {
  return readJob(store, name);
}
