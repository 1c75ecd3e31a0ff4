import { CHANGES_ACCESS, LISTS, type Operation, prefixed, QUERIES, WRITES } from "../../runtime/pipeline/operation.ts";
import type { Worker } from "../../workers/worker.ts";

const files = prefixed("files");

// biome-ignore format: one row an operation
export const FILES_OPERATIONS: readonly Operation[] = [
  files("POST /imports", "post-import", () => import("./post-import.ts"), { ...WRITES, sendsTo: ["imports"], files: ["write"] }),
  files("GET /imports", "list-imports", () => import("./list-imports.ts"), QUERIES),
  files("GET /imports/{id}", "get-import", () => import("./get-import.ts"), QUERIES),
  files("GET /exports/organization.jsonl", "export-organization", () => import("./export-organization.ts"), LISTS),
  files("GET /exports/users.csv", "export-users", () => import("./export-users.ts"), LISTS),
];

export const FILES_WORKERS: readonly Worker[] = [
  {
    door: "files",
    name: "run-imports",
    source: "imports",
    batchSize: 1,
    timeoutSeconds: 900,
    table: CHANGES_ACCESS.table,
    sendsTo: ["imports", "failed-imports"],
    files: ["read"],
    load: () => import("../../workers/run-imports.ts"),
  },
];
