import { validate } from "../../../shared/model/validate.ts";
import { Proof, removeOwnFactor } from "../../../shared/use-cases/second-factor/enrol.ts";
import { factorKeyOf } from "../../runtime/factor-key.ts";
import { noContent } from "../../runtime/pipeline/reply.ts";
import { operation } from "./operation.ts";
import { readOptionalJson } from "./shapes/mfa.ts";

export const handler = operation({}, async ({ request, runtime, caller }, directory) => {
  await removeOwnFactor(directory, factorKeyOf(runtime), caller, validate(Proof, readOptionalJson(request)));
  return noContent();
});
