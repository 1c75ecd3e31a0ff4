import type { SQSEvent, SQSRecord } from "aws-lambda";
import { DirectoryError } from "../../shared/model/errors.ts";
import { logFault, logRequest, type Notes, recordFailure } from "../runtime/log.ts";
import { queuesOf } from "../runtime/queues.ts";
import { WORK_QUEUES, type WorkQueue } from "../runtime/rights.ts";
import { inTime, type Runtime, runtimeOf } from "../runtime/runtime.ts";
import type { WorkerHandler } from "./worker.ts";

/** About an hour in all. */
const ATTEMPTS = 20;
const LONGEST_PAUSE_SECONDS = 900;
/** A message is not started with less time than the store may spend on one write. */
const RESERVE_MS = 25_000;
/** A message's work ends this long before the function does, so that it can still be postponed or put aside. */
const DISPOSAL_MS = 6_000;

export interface Delivery {
  record: SQSRecord;
  runtime: Runtime;
  /** If this attempt ends in "again", the message goes to the dead-letter queue instead. */
  isLast: boolean;
  remainingMs(): number;
  /** For the log and the metrics. Work that catches an error and goes on must call it. */
  noteFailure(error: unknown): void;
}

export type Disposal = { next: "done" } | { next: "again" | "dead-letter"; reason: string };

export const FAULT_REASON = "Something went wrong on our side. The log has the cause under the message's id.";

/** Whether the same message may succeed later. */
export function isRetryable(error: unknown): boolean {
  return !(error instanceof DirectoryError) || error.code === "unavailable";
}

function disposalOf(error: unknown): Disposal {
  const reason = error instanceof DirectoryError ? error.message : FAULT_REASON;
  return { next: isRetryable(error) ? "again" : "dead-letter", reason };
}

/** SQS takes only the characters that XML does. */
function asAttribute(text: string): string {
  return text.slice(0, 1_000).replace(/[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, " ");
}

/**
 * Builds a handler for a queue. Each message stands alone. An error that `work` throws sends it to the dead-letter
 * queue, unchanged and with the attribute `reason`, unless it is a fault that may pass: then it is tried again.
 */
export function queueWorker(
  queue: WorkQueue,
  work: (delivery: Delivery) => Promise<Disposal>,
): WorkerHandler<SQSEvent> {
  return async ({ Records }, context) => {
    const runtime = runtimeOf(context);
    const queues = queuesOf(runtime);
    const remainingMs = (): number => context.getRemainingTimeInMillis();

    const settle = async (record: SQSRecord): Promise<boolean> => {
      if (remainingMs() < RESERVE_MS) {
        await queues.postpone(queue, record.receiptHandle, 1);
        return false;
      }
      const attempt = Number(record.attributes.ApproximateReceiveCount);
      const isLast = attempt >= ATTEMPTS;
      const notes: Notes = { startedAt: performance.now() };
      const noteFailure = (error: unknown): void => recordFailure(record.messageId, notes, error);
      const delivery = { record, runtime, isLast, remainingMs, noteFailure };
      const disposal = await inTime(context, () => work(delivery), DISPOSAL_MS).catch((error: unknown) => {
        noteFailure(error);
        return disposalOf(error);
      });
      const subject = { door: WORK_QUEUES[queue], route: queue, requestId: record.messageId, status: disposal.next };
      logRequest(runtime, subject, notes);
      if (disposal.next === "done") return true;
      if (disposal.next === "again" && !isLast) {
        await queues.postpone(
          queue,
          record.receiptHandle,
          Math.min(Math.ceil(1.5 ** (attempt - 1)), LONGEST_PAUSE_SECONDS),
        );
        return false;
      }
      await queues.send(`failed-${queue}`, record.body, { reason: asAttribute(disposal.reason) });
      return true;
    };

    const batchItemFailures = [];
    for (const record of Records) {
      const isSettled = await inTime(context, () => settle(record)).catch((error: unknown) =>
        logFault(record.messageId, error),
      );
      if (!isSettled) batchItemFailures.push({ itemIdentifier: record.messageId });
    }
    return { batchItemFailures };
  };
}
