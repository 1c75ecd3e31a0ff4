import * as z from "zod";
import { validate } from "../../../shared/model/validate.ts";
import { readJson } from "../../runtime/pipeline/body.ts";
import { endpoint } from "../../runtime/pipeline/endpoint.ts";
import { requireIdentity } from "../../runtime/pipeline/handler.ts";
import { json } from "../../runtime/pipeline/reply.ts";
import { ENAIO_JSON, runJob } from "./door.ts";

const Bare = z.union([z.string(), z.number(), z.boolean(), z.null()]);
/** The form of the vendor's AppConnector. The job knows each parameter's type, so `type` adds nothing. */
const Typed = z.strictObject({ type: z.union([z.string(), z.number()]).optional(), value: Bare });
const Body = z.record(
  z.string(),
  z.union([Bare, Typed.transform(({ value }) => value)], "must be text, a number, true, false or {type, value}"),
);

export const handler = endpoint(ENAIO_JSON, async (exchange) => {
  const { request } = exchange;
  const identity = requireIdentity(exchange);
  const body = validate(Body, readJson(request), { code: "malformed" });
  const { documents = {}, ...result } = await runJob(ENAIO_JSON, exchange, identity, {
    name: request.pathParameters.job ?? "",
    parameters: Object.entries(body).flatMap(([name, value]) => (value === null ? [] : [[name, value] as const])),
  });
  const outputs = Object.entries(documents).map(([name, xml]) => [name, Buffer.from(xml).toString("base64")]);
  return json(200, { ...result, ...Object.fromEntries(outputs) });
});
