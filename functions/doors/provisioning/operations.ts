import { type Operation, prefixed, QUERIES, WRITES } from "../../runtime/pipeline/operation.ts";

const provisioning = prefixed("provisioning");

// biome-ignore format: one row an operation
export const PROVISIONING_OPERATIONS: readonly Operation[] = [
  provisioning("POST /provisioning-events", "post-event", () => import("./post-event.ts"), { ...WRITES, sendsTo: ["commands"], heavy: true }),
  provisioning("GET /provisioning-events/{id}", "get-event", () => import("./get-event.ts"), QUERIES),
];
