import type { QueueName } from "./rights.ts";

/** The environment variable that holds a queue's URL. */
export function queueVariable(queue: QueueName): string {
  return `${queue.toUpperCase().replace("-", "_")}_QUEUE`;
}

/** Files that are put below this prefix of the bucket are announced to the queue "imports". */
export const INCOMING = "incoming/";
/** Where functions put files. */
export const UPLOADS = "uploads/";
