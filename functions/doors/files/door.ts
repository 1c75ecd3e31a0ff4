import * as z from "zod";
import { invalid } from "../../../shared/model/errors.ts";
import { word } from "../../../shared/model/fields.ts";
import type { ImportJob, JobName } from "../../../shared/model/import-job.ts";
import { LIMITS } from "../../../shared/model/limits.ts";
import { formatTime } from "../../../shared/model/time.ts";
import { validate } from "../../../shared/model/validate.ts";
import type { ExportPage } from "../../../shared/use-cases/exports/page.ts";
import { operationsOf } from "../../runtime/pipeline/handler.ts";
import { nextPageHeaders } from "../../runtime/pipeline/paging.ts";
import { toProblem } from "../../runtime/pipeline/problem.ts";
import type { Reply } from "../../runtime/pipeline/reply.ts";
import type { HttpRequest } from "../../runtime/pipeline/request.ts";

export const DOOR = "files";

export const operation = operationsOf({ name: DOOR, refuse: toProblem });

/** The message that sets a job going. Its caller is read from the table, where no sender can forge one. */
export const Pointer = z.strictObject({ job: z.strictObject({ organizationId: z.string(), id: z.string() }) });

export function pointerTo({ organizationId, id }: JobName): string {
  return JSON.stringify({ job: { organizationId, id } });
}

export const Switch = word(["true", "false"]).transform((value) => value === "true");

/** Strict, because a misspelt `dryRun` that is ignored would import for real. */
export function readQuery<Shape extends z.ZodRawShape>(
  { query }: HttpRequest,
  shape: Shape,
): Partial<z.output<z.ZodObject<Shape>>> {
  const repeated = [...query.keys()].find((name) => query.getAll(name).length > 1);
  if (repeated !== undefined) throw invalid(repeated.slice(0, 80), "format", "is given more than once");
  return validate(z.strictObject(shape).partial(), Object.fromEntries(query)) as Partial<z.output<z.ZodObject<Shape>>>;
}

export function presentJob(job: ImportJob): object {
  const { id, organizationId, status, reason, dryRun, file, survey, counts, storedAhead } = job;
  return {
    id,
    organizationId,
    status,
    reason,
    dryRun,
    file: file.wasDropped ? file.key : null,
    format: survey?.format ?? null,
    encoding: survey?.encoding ?? null,
    rows: survey?.rows ?? null,
    ...counts,
    created: counts.created + (storedAhead?.created ?? 0),
    updated: counts.updated + (storedAhead?.updated ?? 0),
    errorCount: job.errorCount + job.fileProblems.length,
    notes: job.notes,
    notesLeftOut: job.notesLeftOut,
    createdTime: formatTime(job.createdAt),
    updatedTime: formatTime(job.updatedAt),
  };
}

export const PAGING = {
  cursor: z.string(),
  limit: z.string().transform(Number).pipe(z.int().min(1).max(LIMITS.listRecords)),
};

export function fileReply(request: HttpRequest, type: string, name: string, { text, nextCursor }: ExportPage): Reply {
  const headers = {
    "content-type": `${type}; charset=utf-8`,
    "content-disposition": `attachment; filename="${name}"`,
    ...(nextCursor !== undefined && nextPageHeaders(request, nextCursor)),
  };
  return { statusCode: 200, headers, body: text };
}
