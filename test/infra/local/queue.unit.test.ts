import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { FolderQueue } from "../../../infra/local/queue.ts";

test("a message keeps the time at which it was sent, however late and often it is received", () => {
  const folder = mkdtempSync(join(tmpdir(), "rolegate-queue-"));
  try {
    let now = 1_000;
    const queue = new FolderQueue("commands", folder, () => now);
    queue.send("{}");
    now = 9_000;
    const deliveries = [...queue.receive(1, 0), ...queue.receive(1, 0)];
    expect(deliveries.map(({ attributes }) => [attributes.ApproximateReceiveCount, attributes.SentTimestamp])).toEqual([
      ["1", "1000"],
      ["2", "1000"],
    ]);
  } finally {
    rmSync(folder, { recursive: true });
  }
});
