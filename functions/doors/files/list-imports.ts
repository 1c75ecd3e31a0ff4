import * as z from "zod";
import type { ImportJob } from "../../../shared/model/import-job.ts";
import { LIMITS } from "../../../shared/model/limits.ts";
import { FIRST_CURSOR } from "../../../shared/store/lists/cursor.ts";
import { listImports } from "../../../shared/use-cases/imports/get.ts";
import { DEFAULT_LIMIT, listed, readInteger } from "../../runtime/pipeline/paging.ts";
import { operation, presentJob, readQuery } from "./door.ts";

export const handler = operation({}, async ({ request, caller }, directory) => {
  const { file, cursor = FIRST_CURSOR } = readQuery(request, {
    file: z.string(),
    cursor: z.string(),
    limit: z.string(),
  });
  const limit = readInteger(request, "limit", LIMITS.pageSize) ?? DEFAULT_LIMIT;
  const where = file === undefined ? undefined : (job: ImportJob): boolean => job.file.key === file;
  const page = await listImports(directory, caller, { limit, cursor, where, order: "creation", descending: true });
  return listed(request, { limit, offset: 0 }, page, presentJob);
});
