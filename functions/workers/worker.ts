import type { DynamoDBStreamEvent, SQSBatchResponse, SQSEvent } from "aws-lambda";
import type { DoorFunction } from "../runtime/pipeline/operation.ts";
import type { WorkQueue } from "../runtime/rights.ts";
import type { Invocation } from "../runtime/runtime.ts";

interface WorkerInvocation extends Invocation {
  getRemainingTimeInMillis(): number;
}

/** The reply names the messages, or the stream's records, that are to be delivered again. */
export type WorkerHandler<Event> = (event: Event, context: WorkerInvocation) => Promise<SQSBatchResponse>;

interface Mapping<Source, Event> extends DoorFunction {
  source: Source;
  batchSize: number;
  timeoutSeconds: number;
  load(): Promise<{ handler: WorkerHandler<Event> }>;
}

export type QueueWorker = Mapping<WorkQueue, SQSEvent>;
/** It is given new audit records only. */
export type StreamWorker = Mapping<"stream", DynamoDBStreamEvent>;
export type Worker = QueueWorker | StreamWorker;

/** After this many deliveries the queue itself moves a message to its dead-letter queue, without a reason. */
export const MAX_DELIVERIES = 30;
