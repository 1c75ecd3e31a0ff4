import { validate } from "../../../shared/model/validate.ts";
import { proposeSecret } from "../../../shared/use-cases/second-factor/enrol.ts";
import { readOptionalJson } from "../../runtime/pipeline/body.ts";
import { created, operation } from "./door.ts";
import { NoBody, presentMfa, presentSecret } from "./shapes/mfa.ts";

export const handler = operation({ unmetered: true }, async ({ request, caller }, directory) => {
  validate(NoBody, readOptionalJson(request));
  const { user, secret } = await proposeSecret(directory, caller);
  const [mfa, issued] = [presentMfa(user, request, "/profile"), presentSecret(secret, user)];
  return created({ ...mfa, ...issued, _links: [...mfa._links, { rel: "enrollment", href: issued.totpUrl }] });
});
