import { newSecret } from "../../../shared/auth/totp.ts";
import { validate } from "../../../shared/model/validate.ts";
import { setFactor } from "../../../shared/use-cases/second-factor/set.ts";
import { readOptionalJson } from "../../runtime/pipeline/body.ts";
import { factorKeyOf } from "../../runtime/secrets.ts";
import { created, operation, withheld } from "./door.ts";
import { presentSecret, TotpResetBody } from "./shapes/mfa.ts";
import { presentUser } from "./shapes/user.ts";

export const handler = operation({}, async ({ request, runtime, caller, id }, directory) => {
  const { totpSecret: secret = newSecret() } = validate(TotpResetBody, readOptionalJson(request));
  const view = await setFactor(directory, caller, { id }, { secret, key: factorKeyOf(runtime) });
  const resource = presentUser(view, request);
  // The URL names the account, for which the id must do.
  if (view.isWithheld) return withheld(201, resource, presentSecret(secret, { ...view.user, username: id }));
  return created({ ...resource, ...presentSecret(secret, view.user) }, view.user);
});
