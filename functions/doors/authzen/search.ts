/** What the searches share. It stands apart from `door.ts` to keep it out of the bundles of the checks. */

import * as z from "zod/mini";
import { InvalidError, renameFields } from "../../../shared/model/errors.ts";
import { LIMITS } from "../../../shared/model/limits.ts";
import { operationsOf } from "../../runtime/pipeline/handler.ts";
import { toProblem } from "../../runtime/pipeline/problem.ts";
import { json, type Reply } from "../../runtime/pipeline/reply.ts";
import { AUTHZEN } from "./door.ts";

export const PageRequest = z.nullish(
  z.object({ token: z.nullish(z.string()), limit: z.nullish(z.int().check(z.minimum(0))) }),
);

/** AuthZEN has no 422, and calls a cursor a token. */
function inAuthzenTerms(error: unknown): unknown {
  if (!(error instanceof InvalidError)) return error;
  // What is "malformed" names a part of the body, which may be a property called cursor.
  const { problems } = error.code === "invalid" ? renameFields(error.problems, { cursor: "page.token" }) : error;
  return new InvalidError(problems, "malformed");
}

export const operation = operationsOf({
  ...AUTHZEN,
  refuse: (error, request) => toProblem(inAuthzenTerms(error), request),
});

export function toPaging(page: z.output<typeof PageRequest>): { limit: number; cursor: string | undefined } {
  return { limit: Math.min(page?.limit || LIMITS.pageSize, LIMITS.pageSize), cursor: page?.token || undefined };
}

/** An empty token marks the last page. */
export function results(items: object[], nextCursor: string | undefined): Reply {
  return json(200, { page: { next_token: nextCursor ?? "", count: items.length }, results: items });
}
