import { setFactor } from "../../../shared/use-cases/second-factor/set.ts";
import { noContent } from "../../runtime/pipeline/reply.ts";
import { operation } from "./door.ts";

export const handler = operation({}, async ({ caller, id }, directory) => {
  await setFactor(directory, caller, { id }, null);
  return noContent();
});
