import * as z from "zod";
import { type Contract, named, PAGING, TIMES } from "../../runtime/pipeline/contract.ts";

const [count, line] = [z.int(), z.int().nullable()];

const Job = named(
  "ImportJob",
  z.strictObject({
    id: z.string(),
    organizationId: z.string(),
    status: z.enum(["running", "done", "failed"]),
    reason: z.string().nullable(),
    dryRun: z.boolean(),
    file: z.string().nullable(),
    format: z.enum(["csv", "jsonl", "xml"]).nullable(),
    encoding: z.string().nullable(),
    rows: count.nullable(),
    created: count,
    updated: count,
    unchanged: count,
    failed: count,
    errorCount: count,
    errors: z.array(z.strictObject({ line, column: z.string().nullable(), cause: z.string() })).optional(),
    notes: z.array(z.strictObject({ note: z.string(), line, count })),
    notesLeftOut: count,
    ...TIMES,
  }),
);

// biome-ignore format: one row an operation
export const FILES_CONTRACTS: Record<string, Contract> = {
  "post-import": { summary: "Import a file of CSV, JSON Lines or AdmInfo XML", query: { dryRun: z.boolean() }, body: "application/octet-stream", replies: { 202: Job } },
  "list-imports": { summary: "List imports", query: { ...PAGING, file: z.string() }, replies: { 200: z.array(Job) } },
  "get-import": { summary: "Get one import, with its errors", query: { ...PAGING, cursor: z.string() }, replies: { 200: Job } },
  "export-organization": { summary: "Export roles and users", query: { ...PAGING, passwordHashes: z.boolean() }, replies: { 200: "application/jsonl" } },
  "export-users": { summary: "Export users", query: PAGING, replies: { 200: "text/csv" } },
};
