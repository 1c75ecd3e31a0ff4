import { type Operation, rowsOf } from "../../runtime/pipeline/operation.ts";

// biome-ignore format: one row an operation
export const CONSOLE_OPERATIONS: readonly Operation[] = [
  rowsOf("console")("GET /console /console/{file}", "get-file", () => import("./get-file.ts"), { table: [], authentication: "none", carriesConsole: true }),
];
