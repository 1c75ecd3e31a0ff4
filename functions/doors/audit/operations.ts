import { LISTS, type Operation, prefixed } from "../../runtime/pipeline/operation.ts";
import type { Worker } from "../../workers/worker.ts";

export const AUDIT_OPERATIONS: readonly Operation[] = [
  prefixed("audit")("GET /audit-events", "list-events", () => import("./list-events.ts"), LISTS),
];

export const AUDIT_WORKERS: readonly Worker[] = [
  {
    door: "audit",
    name: "publish-changes",
    source: "stream",
    batchSize: 100,
    timeoutSeconds: 60,
    table: [],
    publishes: true,
    load: () => import("../../workers/publish-changes.ts"),
  },
];
