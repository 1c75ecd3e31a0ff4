import { validate } from "../../../shared/model/validate.ts";
import { proposeSecret } from "../../../shared/use-cases/second-factor/enrol.ts";
import { getProfile } from "../../../shared/use-cases/users/profile.ts";
import { readOptionalJson } from "../../runtime/pipeline/body.ts";
import { created, operation } from "./door.ts";
import { NoBody, presentSecret } from "./shapes/mfa.ts";
import { presentProfile } from "./shapes/profile.ts";

/** The older clients' form of `POST /profile/mfa`. It shows the profile, so it needs that permission too. */
export const handler = operation({ unmetered: true }, async ({ request, caller }, directory) => {
  validate(NoBody, readOptionalJson(request));
  const { user, secret } = await proposeSecret(directory, caller);
  return created({ ...presentProfile(await getProfile(directory, caller), request), ...presentSecret(secret, user) });
});
