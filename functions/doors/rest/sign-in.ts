import { signIn } from "../../../shared/use-cases/sessions/sign-in.ts";
import { factorKeyOf } from "../../runtime/factor-key.ts";
import { organizationNamedBy, originOf } from "../../runtime/pipeline/caller.ts";
import { endpoint } from "../../runtime/pipeline/endpoint.ts";
import { readJson } from "../../runtime/pipeline/json.ts";
import { secretSigningKey } from "../../runtime/signing-key.ts";
import { REST } from "./operation.ts";
import { created } from "./replies.ts";
import { presentSession, toLogin } from "./shapes/session.ts";

export const handler = endpoint(REST, async ({ request, runtime }) => {
  const { directory, signingKey = secretSigningKey } = runtime;
  const login = toLogin(readJson(request), organizationNamedBy(request), factorKeyOf(runtime));
  const signedIn = await signIn(directory, signingKey, originOf(REST, request), login);
  return created(presentSession(signedIn, request));
});
