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
      latest = { key, reply: json(200, toDocument(baseUrl, doors), { "cache-control": "public, max-age=300" }) };
    }
    return { ...latest.reply };
  },
);
