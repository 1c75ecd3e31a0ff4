import { CHANGES_ACCESS, type Operation, prefixed, QUERIES, WRITES } from "../../runtime/pipeline/operation.ts";
import type { Worker } from "../../workers/worker.ts";

const provisioning = prefixed("provisioning");

// biome-ignore format: one row an operation
export const PROVISIONING_OPERATIONS: readonly Operation[] = [
  provisioning("POST /provisioning-events", "post-event", () => import("./post-event.ts"), { ...WRITES, sendsTo: ["commands"], heavy: true }),
  provisioning("GET /provisioning-events/{id}", "get-event", () => import("./get-event.ts"), QUERIES),
];

export const PROVISIONING_WORKERS: readonly Worker[] = [
  {
    door: "provisioning",
    name: "run-commands",
    source: "commands",
    batchSize: 10,
    timeoutSeconds: 120,
    table: CHANGES_ACCESS.table,
    sendsTo: ["failed-commands"],
    load: () => import("../../workers/run-commands.ts"),
  },
];
