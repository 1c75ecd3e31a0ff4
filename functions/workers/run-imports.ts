import { DirectoryError } from "../../shared/model/errors.ts";
import { type JobName, rowsDone } from "../../shared/model/import-job.ts";
import { usingReserve } from "../../shared/store/table/deadline.ts";
import { failImport, findImport, runImport } from "../../shared/use-cases/imports/run.ts";
import { Pointer, pointerTo } from "../doors/files/door.ts";
import { filesOf } from "../runtime/files.ts";
import { parseJson } from "../runtime/pipeline/body.ts";
import { queuesOf } from "../runtime/queues.ts";
import { jobsAnnouncedBy } from "./dropped-files.ts";
import { openSource } from "./import-source.ts";
import { type Delivery, type Disposal, FAULT_REASON, isRetryable, queueWorker } from "./queue-worker.ts";

/** For one more group of rows, with all its retries. */
const RESERVE_MS = 60_000;
const DONE: Disposal = { next: "done" };

async function runJob({ runtime, isLast, remainingMs, noteFailure }: Delivery, name: JobName): Promise<Disposal> {
  const { directory } = runtime;
  const job = await findImport(directory, name);
  if (!job) throw new DirectoryError("not-found", "There is no such import.");
  if (job.status !== "running" && !job.mayResume) return DONE;
  // A new message has all its attempts before it.
  const goOnLater = (): Promise<Disposal> =>
    queuesOf(runtime)
      .send("imports", pointerTo(job))
      .then(() => DONE);

  const afterFailure = async (error: unknown): Promise<Disposal> => {
    const refusal = error instanceof DirectoryError ? error : new DirectoryError("unavailable", FAULT_REASON);
    noteFailure(error);
    if (isRetryable(error)) {
      if (rowsDone((await findImport(directory, name)) ?? job) > rowsDone(job)) return goOnLater();
      if (!isLast) return { next: "again", reason: refusal.message };
    }
    const raisesAlarm = isRetryable(error) || job.file.wasDropped;
    await failImport(directory, name, refusal, { mayResume: raisesAlarm });
    return raisesAlarm ? { next: "dead-letter", reason: refusal.message } : DONE;
  };

  try {
    const source = await openSource(filesOf(runtime), job);
    const ending = await runImport(directory, job, source, () => remainingMs() > RESERVE_MS);
    if (ending === "out-of-time") return await goOnLater();
    // The other worker may have this very message, so it is kept until the job has ended.
    if (ending === "overtaken") return isLast ? await goOnLater() : { next: "again", reason: "Another worker has it." };
    return DONE;
  } catch (error) {
    return usingReserve(() => afterFailure(error));
  }
}

export const handler = queueWorker("imports", async (delivery) => {
  const { record, runtime } = delivery;
  const message = parseJson(record.body);
  const pointer = Pointer.safeParse(message).data?.job;
  const [first, ...others] = pointer ? [pointer] : await jobsAnnouncedBy(runtime, message);
  for (const job of others) await queuesOf(runtime).send("imports", pointerTo(job));
  return first ? runJob(delivery, first) : DONE;
});
