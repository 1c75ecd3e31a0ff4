import type { DynamoDBRecord, DynamoDBStreamEvent, SQSBatchResponse } from "aws-lambda";
import { auditRecordIn, isNewAuditRecord } from "../../shared/store/audit-stream.ts";
import { backoff } from "../../shared/store/table/retry.ts";
import { presentEvent } from "../doors/audit/event.ts";
import { type Bus, type BusEntry, busOf } from "../runtime/bus.ts";
import { logFault, logRequest } from "../runtime/log.ts";
import { inTime, runtimeOf } from "../runtime/runtime.ts";
import type { WorkerHandler } from "./worker.ts";

const ENTRIES_PER_CALL = 10;
/** So that ten stay below the 1 MB of one call, and each fits any target. */
const DETAIL_BYTES = 90_000;
const PATIENCE_MS = 2_000;
const RESERVE_MS = 25_000;

function toEntry(streamed: DynamoDBRecord): BusEntry {
  const record = auditRecordIn(streamed);
  const whole = JSON.stringify(presentEvent(record));
  const Detail =
    record.split || Buffer.byteLength(whole) > DETAIL_BYTES
      ? JSON.stringify({ ...presentEvent({ ...record, before: null, after: null }), truncated: true })
      : whole;
  return { Source: "rolegate", DetailType: record.type, Time: new Date(record.time), Detail };
}

/** Sending again at once helps with no other, such as `AccessDeniedException`. */
const RETRYABLE_CODES = ["InternalException", "InternalFailure", "ThrottlingException"];

interface Unpublished {
  /** The first record that the bus has not accepted. */
  record: DynamoDBRecord | undefined;
  error: unknown;
}

async function publish(bus: Bus, records: DynamoDBRecord[]): Promise<Unpublished | undefined> {
  const pause = backoff(PATIENCE_MS);
  let left = records;
  try {
    for (;;) {
      const replies = await bus.put(left.map(toEntry));
      left = left.filter((_, index) => replies[index]);
      const codes = [...new Set(replies.flatMap((code) => code ?? []))];
      if (codes.length === 0) return undefined;
      if (!codes.every((code) => RETRYABLE_CODES.includes(code)) || !(await pause())) {
        throw new Error(`The bus has refused ${left.length} of ${records.length} events: ${codes.join(", ")}.`);
      }
    }
  } catch (error) {
    return { record: left[0], error };
  }
}

/** Lambda delivers everything again from the record that is reported, so nothing behind it is tried. */
export const handler: WorkerHandler<DynamoDBStreamEvent> = async ({ Records }, context) => {
  const [runtime, requestId, startedAt] = [runtimeOf(context), context.awsRequestId, performance.now()];
  const againFrom = (record: DynamoDBRecord | undefined): SQSBatchResponse => ({
    batchItemFailures: [{ itemIdentifier: record?.dynamodb?.SequenceNumber ?? "" }],
  });
  const records = Records.filter(isNewAuditRecord);
  for (let start = 0; start < records.length; start += ENTRIES_PER_CALL) {
    const group = records.slice(start, start + ENTRIES_PER_CALL);
    if (start > 0 && context.getRemainingTimeInMillis() < RESERVE_MS) return againFrom(group[0]);
    const failure = await inTime(context, () => publish(busOf(runtime), group));
    if (!failure) continue;
    logFault(requestId, failure.error);
    logRequest(
      runtime,
      { door: "audit", route: "stream", requestId, status: "again" },
      { startedAt, refusal: "fault" },
    );
    return againFrom(failure.record);
  }
  return { batchItemFailures: [] };
};
