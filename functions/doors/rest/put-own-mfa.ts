import { validate } from "../../../shared/model/validate.ts";
import { Enrolment, enrol } from "../../../shared/use-cases/second-factor/enrol.ts";
import { json } from "../../runtime/pipeline/reply.ts";
import { factorKeyOf } from "../../runtime/secrets.ts";
import { operation } from "./door.ts";
import { presentMfa } from "./shapes/mfa.ts";

export const handler = operation({ body: true }, async ({ request, runtime, caller, body }, directory) => {
  const { user } = await enrol(directory, factorKeyOf(runtime), caller, validate(Enrolment, body));
  return json(200, presentMfa(user, request, "/profile"));
});
