import { OPERATIONS } from "../../operations.ts";
import { endpoint } from "../../runtime/pipeline/endpoint.ts";
import { toProblem } from "../../runtime/pipeline/problem.ts";
import { json, type Reply } from "../../runtime/pipeline/reply.ts";
import { toDocument } from "./document.ts";

let latest: { key: string; reply: Reply } | undefined;

/** Of the doors that are switched on. */
export const handler = endpoint(
  { name: "openapi", refuse: toProblem },
  async ({ request: { baseUrl }, runtime: { doors } }) => {
    const key = `${baseUrl} ${doors}`;
    if (latest?.key !== key) {
      const operations = OPERATIONS.filter(({ door }) => doors?.includes(door) ?? true);
      latest = { key, reply: json(200, toDocument(operations, baseUrl), { "cache-control": "public, max-age=300" }) };
    }
    return { ...latest.reply };
  },
);
