import * as z from "zod";
import { LIMITS } from "../../../shared/model/limits.ts";
import { getImport } from "../../../shared/use-cases/imports/get.ts";
import { nextPageHeaders, readInteger } from "../../runtime/pipeline/paging.ts";
import { json } from "../../runtime/pipeline/reply.ts";
import { operation, presentJob, readQuery } from "./door.ts";

const Cursor = z
  .string()
  .regex(/^\d{1,9}$/, "is not a cursor of an import's errors")
  .transform(Number);

export const handler = operation({}, async ({ request, caller, id }, directory) => {
  const { cursor: offset = 0 } = readQuery(request, { cursor: Cursor, limit: z.string() });
  const limit = readInteger(request, "limit", LIMITS.pageSize) ?? LIMITS.pageSize;
  const { job, problems } = await getImport(directory, caller, id, { offset, limit });
  const next = offset + problems.length;
  const errors = [...(offset === 0 ? job.fileProblems : []), ...problems];
  const headers = limit > 0 && next < job.errorCount ? nextPageHeaders(request, String(next)) : {};
  return json(200, { ...presentJob(job), errors }, headers);
});
