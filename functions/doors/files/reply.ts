import * as z from "zod";
import { LIMITS } from "../../../shared/model/limits.ts";
import type { ExportPage } from "../../../shared/use-cases/exports/page.ts";
import { nextPageHeaders } from "../../runtime/pipeline/paging.ts";
import type { Reply } from "../../runtime/pipeline/reply.ts";
import type { HttpRequest } from "../../runtime/pipeline/request.ts";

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
