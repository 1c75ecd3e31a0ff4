import { LISTS, type Operation, prefixed } from "../../runtime/pipeline/operation.ts";

export const AUDIT_OPERATIONS: readonly Operation[] = [
  prefixed("audit")("GET /audit-events", "list-events", () => import("./list-events.ts"), LISTS),
];
