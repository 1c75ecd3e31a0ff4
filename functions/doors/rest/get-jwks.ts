import { verificationKeys } from "../../../shared/auth/verification-keys.ts";
import { endpoint } from "../../runtime/pipeline/endpoint.ts";
import { json } from "../../runtime/pipeline/reply.ts";
import { REST } from "./door.ts";

export const handler = endpoint(REST, async ({ runtime }) =>
  json(200, { keys: await verificationKeys(runtime.directory) }, { "cache-control": "public, max-age=60" }),
);
