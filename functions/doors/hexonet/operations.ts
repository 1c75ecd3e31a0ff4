import { CHANGES_ACCESS, type Operation, rowsOf } from "../../runtime/pipeline/operation.ts";

// biome-ignore format: one row an operation
export const HEXONET_OPERATIONS: readonly Operation[] = [
  rowsOf("hexonet")("GET|POST /api/call.cgi", "call", () => import("./call.ts"), { ...CHANGES_ACCESS, authentication: "none", readsFactorKey: true, heavy: true }),
];
