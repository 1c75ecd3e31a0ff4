import * as z from "zod";
import { line, word } from "../../../shared/model/fields.ts";
import { LIMITS } from "../../../shared/model/limits.ts";
import { Time } from "../../../shared/model/time.ts";
import { validate } from "../../../shared/model/validate.ts";
import { listAudit } from "../../../shared/use-cases/audit/list.ts";
import { operationsOf } from "../../runtime/pipeline/handler.ts";
import { DEFAULT_LIMIT, listed, readInteger } from "../../runtime/pipeline/paging.ts";
import { toProblem } from "../../runtime/pipeline/problem.ts";
import { presentEvent } from "./event.ts";

/** Strict, because a filter that is misspelt and ignored would pass for an answer. */
export const AuditParameters = z
  .strictObject({
    from: Time,
    to: Time,
    actor: line(255),
    target: line(255),
    type: line(50).toLowerCase(),
    sort: word(["time", "-time"]),
    cursor: z.string(),
    limit: z.string(),
  })
  .partial();

export const handler = operationsOf({ name: "audit", refuse: toProblem })(
  {},
  async ({ request, caller }, directory) => {
    const given = Object.fromEntries([...request.query].filter(([, value]) => value !== ""));
    const { sort, ...selection } = validate(AuditParameters, given);
    const limit = readInteger(request, "limit", LIMITS.pageSize) ?? DEFAULT_LIMIT;
    const page = await listAudit(directory, caller, { ...selection, limit, descending: sort !== "time" });
    return listed(request, { limit, offset: 0 }, page, presentEvent);
  },
);
