import * as z from "zod";
import { validate } from "../../../shared/model/validate.ts";
import { readJson } from "../../runtime/pipeline/body.ts";
import { type Door, endpoint } from "../../runtime/pipeline/endpoint.ts";
import { callerOf } from "../../runtime/pipeline/handler.ts";
import { toProblem } from "../../runtime/pipeline/problem.ts";
import { json } from "../../runtime/pipeline/reply.ts";
import { runJob } from "./door.ts";
import { toFailure } from "./jobs/job.ts";

const DOOR: Door = {
  name: "enaio",
  refuse(error, request) {
    const { statusCode, headers } = toProblem(error, request);
    return json(statusCode, toFailure(error), { ...headers, "content-type": "application/json" });
  },
};

const Bare = z.union([z.string(), z.number(), z.boolean(), z.null()]);
/** The form of the vendor's AppConnector. The job knows each parameter's type, so `type` adds nothing. */
const Typed = z.strictObject({ type: z.union([z.string(), z.number()]).optional(), value: Bare });
const Body = z.record(
  z.string(),
  z.union([Bare, Typed.transform(({ value }) => value)], "must be text, a number, true, false or {type, value}"),
);

export const handler = endpoint(DOOR, async (exchange) => {
  const { request } = exchange;
  const caller = callerOf(DOOR, exchange);
  const body = validate(Body, readJson(request), { code: "malformed" });
  const { documents = {}, ...result } = await runJob(exchange, caller, {
    name: request.pathParameters.job ?? "",
    parameters: Object.entries(body).flatMap(([name, value]) => (value === null ? [] : [[name, value] as const])),
  });
  const outputs = Object.entries(documents).map(([name, xml]) => [name, Buffer.from(xml).toString("base64")]);
  return json(200, { ...result, ...Object.fromEntries(outputs) });
});
