import { signIn } from "../../../shared/use-cases/sessions/sign-in.ts";
import { readJson } from "../../runtime/pipeline/body.ts";
import { endpoint, originOf } from "../../runtime/pipeline/endpoint.ts";
import { organizationNamedBy } from "../../runtime/pipeline/request.ts";
import { factorKeyOf, secretSigningKey } from "../../runtime/secrets.ts";
import { created, REST } from "./door.ts";
import { presentSession, toLogin } from "./shapes/session.ts";

export const handler = endpoint(REST, async ({ request, runtime }) => {
  const { directory, signingKey = secretSigningKey } = runtime;
  const login = toLogin(readJson(request), organizationNamedBy(request), factorKeyOf(runtime));
  const signedIn = await signIn(directory, signingKey, originOf(REST, request), login);
  return created(presentSession(signedIn, request));
});
