import { setTimeout as sleep } from "node:timers/promises";
import type { DynamoDBStreamEvent, SQSBatchResponse, SQSEvent } from "aws-lambda";
import { logFault } from "../../functions/runtime/log.ts";
import { MAX_DELIVERIES, type QueueWorker, type StreamWorker, type Worker } from "../../functions/workers/worker.ts";
import type { LocalServices } from "./services.ts";
import type { PollStream } from "./stream.ts";

const IDLE_MS = 250;
const STREAM_IDLE_MS = 500;

export type InvokeWorker = (
  worker: Worker,
  event: SQSEvent | DynamoDBStreamEvent,
  remainingMs: () => number,
) => Promise<SQSBatchResponse>;

/** Does what Lambda's event source mappings and S3's notifications do. Returns a function that stops it. */
export function startWorkers(
  workers: readonly Worker[],
  invoke: InvokeWorker,
  { folders, files }: LocalServices,
  poll: PollStream | undefined,
): () => Promise<void> {
  let isStopping = false;
  const wakers: (() => void)[] = [];

  /** `step` says whether more work is waiting. Returns the loop, and a function that ends its pause. */
  const repeat = (
    name: string,
    idleMs: number,
    step: () => Promise<boolean>,
  ): { ended: Promise<void>; wake(): void } => {
    let pause = new AbortController();
    const run = async (): Promise<void> => {
      while (!isStopping) {
        pause = new AbortController();
        const isBusy = await step().catch((error: unknown) => logFault(name, error));
        if (!isBusy) await sleep(idleMs, undefined, { signal: pause.signal }).catch(() => {});
      }
    };
    const wake = (): void => pause.abort();
    wakers.push(wake);
    return { ended: run(), wake };
  };

  /** When the run is stopped, a worker finds that its time is up, and saves its place as it would on Lambda. */
  const failuresOf = async (worker: Worker, event: SQSEvent | DynamoDBStreamEvent): Promise<string[]> => {
    const deadline = Date.now() + worker.timeoutSeconds * 1000;
    const { batchItemFailures } = await invoke(worker, event, () => (isStopping ? 0 : deadline - Date.now()));
    return batchItemFailures.map(({ itemIdentifier }) => itemIdentifier);
  };

  const fromQueue = (worker: QueueWorker): Promise<void> => {
    const queue = folders[worker.source];
    const { ended, wake } = repeat(worker.name, IDLE_MS, async () => {
      const Records = queue.receive(worker.batchSize, worker.timeoutSeconds);
      if (Records.length === 0) return false;
      const failures = await failuresOf(worker, { Records });
      for (const { messageId, body, attributes } of Records) {
        const hasFailed = failures.includes(messageId);
        if (hasFailed && Number(attributes.ApproximateReceiveCount) < MAX_DELIVERIES) continue;
        if (hasFailed) folders[`failed-${worker.source}`].send(body);
        queue.remove(messageId);
      }
      return true;
    });
    queue.onMessage = wake;
    return ended;
  };

  const fromStream = async (worker: StreamWorker): Promise<void> => {
    const deliver = async (Records: DynamoDBStreamEvent["Records"]): Promise<boolean> =>
      Records.length === 0 || (await failuresOf(worker, { Records })).length === 0;
    if (poll) await repeat(worker.name, STREAM_IDLE_MS, () => poll(deliver)).ended;
  };

  const loops = [
    ...workers.map((worker) => (worker.source === "stream" ? fromStream(worker) : fromQueue(worker))),
    repeat("bucket", IDLE_MS, async () => {
      files.announce((body) => folders.imports.send(body));
      return false;
    }).ended,
  ];
  return async () => {
    isStopping = true;
    for (const wake of wakers) wake();
    await Promise.all(loops);
  };
}
