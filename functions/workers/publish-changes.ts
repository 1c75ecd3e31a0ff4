import type { DynamoDBRecord, DynamoDBStreamEvent } from "aws-lambda";
import { auditRecordIn, isNewAuditRecord } from "../../shared/store/audit-stream.ts";
import { backoff } from "../../shared/store/table/retry.ts";
import { presentEvent } from "../doors/audit/event.ts";
import { type Bus, type BusEntry, busOf } from "../runtime/bus.ts";
import { logFault } from "../runtime/log.ts";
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

/** Gives the records that the bus has still not accepted when patience runs out. */
async function publish(bus: Bus, records: DynamoDBRecord[]): Promise<DynamoDBRecord[]> {
  const pause = backoff(PATIENCE_MS);
  let left = records;
  do {
    const accepted = await bus.put(left.map(toEntry));
    left = left.filter((_, index) => !accepted[index]);
  } while (left.length > 0 && (await pause()));
  return left;
}

/** Lambda delivers everything again from the record that is reported, so nothing behind it is tried. */
export const handler: WorkerHandler<DynamoDBStreamEvent> = async ({ Records }, context) => {
  const bus = busOf(runtimeOf(context));
  const records = Records.filter(isNewAuditRecord);
  for (let start = 0; start < records.length; start += ENTRIES_PER_CALL) {
    const group = records.slice(start, start + ENTRIES_PER_CALL);
    const isOutOfTime = start > 0 && context.getRemainingTimeInMillis() < RESERVE_MS;
    const [failed] = isOutOfTime
      ? group
      : await inTime(context, () => publish(bus, group)).catch((error: unknown) => {
          logFault(context.awsRequestId, error);
          return group;
        });
    if (failed) return { batchItemFailures: [{ itemIdentifier: failed.dynamodb?.SequenceNumber ?? "" }] };
  }
  return { batchItemFailures: [] };
};
