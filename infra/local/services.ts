import { randomUUID } from "node:crypto";
import { appendFileSync } from "node:fs";
import { join } from "node:path";
import type { Bus } from "../../functions/runtime/bus.ts";
import type { Queues } from "../../functions/runtime/queues.ts";
import { type QueueName, WORK_QUEUES, type WorkQueue } from "../../functions/runtime/rights.ts";
import { FolderBucket } from "./bucket.ts";
import type { DataFolder } from "./data-folder.ts";
import { FolderQueue } from "./queue.ts";

/** What stands in for SQS, S3 and EventBridge. All of it lives in the data folder. */
export interface LocalServices {
  folders: Record<QueueName, FolderQueue>;
  queues: Queues;
  files: FolderBucket;
  bus: Bus;
}

export function localServices(data: DataFolder, now: () => number): LocalServices {
  const names = (Object.keys(WORK_QUEUES) as WorkQueue[]).flatMap((name) => [name, `failed-${name}`]);
  const folders = Object.fromEntries(
    names.map((name) => [name, new FolderQueue(name, join(data.path, "queues", name), now)]),
  ) as LocalServices["folders"];
  return {
    folders,
    queues: {
      send: async (queue, body, attributes) => folders[queue].send(body, attributes),
      postpone: async (queue, receiptHandle, seconds) => folders[queue].postpone(receiptHandle, seconds),
    },
    files: new FolderBucket(data),
    bus: {
      async put(entries) {
        const lines = entries.map(({ Source, DetailType, Time, Detail }) => {
          const event = { version: "0", id: randomUUID(), "detail-type": DetailType, source: Source, time: Time };
          return `${JSON.stringify({ ...event, detail: JSON.parse(Detail) })}\n`;
        });
        appendFileSync(data.fileOf("events.jsonl"), lines.join(""), { mode: 0o600 });
        return entries.map(() => undefined);
      },
    },
  };
}
