import { createReadStream, writeFileSync } from "node:fs";
import { handler } from "../../functions/workers/run-imports.ts";
import { createStore } from "../../shared/store/store.ts";
import { times } from "./measure.ts";

export function writeCsv(path, rows, prefix) {
  const lines = times(rows, (at) => `${prefix}${at},Jörg,"Weiß, ${at}",${prefix}${at}@example.com,yes,renewer\n`);
  writeFileSync(path, `Username,First Name,Last Name,E-mail,Active,Roles\n${lines.join("")}`);
}

/** Hands the worker S3's notice of a file, and then whatever it sends itself. Each invocation has `seconds` to work. */
export async function importFile(client, tableName, path, { dryRun = false, seconds = 840 } = {}) {
  const key = `incoming/root/${dryRun ? "dry-run/" : ""}${path.replace(/.*\//, "")}`;
  const messages = [
    JSON.stringify({ Records: [{ eventName: "ObjectCreated:Put", s3: { object: { key, versionId: "1" } } }] }),
  ];
  const runtime = {
    directory: { store: createStore(client, tableName), now: Date.now },
    files: { read: async () => createReadStream(path) },
    queues: { send: async (queue, body) => queue === "imports" && messages.push(body), postpone: async () => {} },
    log: () => {},
  };
  let invocations = 0;
  for (const body of messages) {
    const deadline = Date.now() + (seconds + 60) * 1000;
    const Records = [{ messageId: "m", receiptHandle: "m", body, attributes: { ApproximateReceiveCount: "1" } }];
    await handler(
      { Records },
      { awsRequestId: "bench", runtime, getRemainingTimeInMillis: () => deadline - Date.now() },
    );
    invocations++;
  }
  return { key, invocations };
}
