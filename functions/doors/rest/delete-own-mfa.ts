import { validate } from "../../../shared/model/validate.ts";
import { Proof, removeOwnFactor } from "../../../shared/use-cases/second-factor/enrol.ts";
import { readOptionalJson } from "../../runtime/pipeline/body.ts";
import { noContent } from "../../runtime/pipeline/reply.ts";
import { factorKeyOf } from "../../runtime/secrets.ts";
import { operation } from "./door.ts";

export const handler = operation({}, async ({ request, runtime, caller }, directory) => {
  await removeOwnFactor(directory, factorKeyOf(runtime), caller, validate(Proof, readOptionalJson(request)));
  return noContent();
});
