import { type Operation, rowsOf } from "../../runtime/pipeline/operation.ts";

// biome-ignore format: one row an operation
export const OPENAPI_OPERATIONS: readonly Operation[] = [
  rowsOf("openapi")("GET /openapi.json", "get-document", () => import("./get-document.ts"), { table: [], authentication: "none" }),
];
