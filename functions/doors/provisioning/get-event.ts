import { getReceipt } from "../../../shared/use-cases/provisioning/accept.ts";
import { json } from "../../runtime/pipeline/reply.ts";
import { operation, presentReceipt } from "./door.ts";

export const handler = operation({}, async ({ caller, id }, directory) =>
  json(200, presentReceipt(await getReceipt(directory, caller, id))),
);
