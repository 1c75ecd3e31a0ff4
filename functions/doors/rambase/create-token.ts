import { authenticateKey } from "../../../shared/auth/authenticate.ts";
import { CodeError } from "../../../shared/auth/code-error.ts";
import { verifyLogin } from "../../../shared/auth/login.ts";
import type { Caller } from "../../../shared/model/caller.ts";
import { DirectoryError, quote } from "../../../shared/model/errors.ts";
import { openSession, resume } from "../../../shared/use-cases/sessions/open.ts";
import { type Door, endpoint, originOf } from "../../runtime/pipeline/endpoint.ts";
import { json } from "../../runtime/pipeline/reply.ts";
import type { Runtime } from "../../runtime/runtime.ts";
import { factorKeyOf } from "../../runtime/secrets.ts";
import { RAMBASE, refuseImpersonation } from "./door.ts";
import { GrantError, readTokenForm, refuseGrant, type TokenForm } from "./oauth.ts";

const TOKEN_SECONDS = 3_600;
const TOKEN_DOOR: Door = { name: RAMBASE.name, refuse: refuseGrant };

/** A token acts in its own organization unless `$db` says otherwise, so no other target would be honoured. */
function requireOwnTarget(form: TokenForm, { identity: { organizationId } }: Caller): void {
  if ((form.optional("target") ?? organizationId).toLowerCase() === organizationId.toLowerCase()) return;
  const targets = [{ target_name: organizationId, description: "The client's organization" }];
  throw new GrantError("target", "The target must be the client's organization. Reach those below it with $db.", {
    targets,
  });
}

async function userOf(runtime: Runtime, client: Caller, form: TokenForm): Promise<Caller> {
  const { organizationId } = client.identity;
  const otp = form.optional("otp");
  const code = otp ? { text: otp, key: factorKeyOf(runtime) } : undefined;
  const login = { organizationId, name: form.required("username"), password: form.required("password"), code };
  const identity = await verifyLogin(runtime.directory, client, login).catch((error: unknown) => {
    if (error instanceof CodeError) throw new GrantError("code", error.message, { otp_required: true });
    const isWrong = error instanceof DirectoryError && error.code === "unauthenticated";
    throw isWrong ? new GrantError("login", error.message) : error;
  });
  return { ...client, identity };
}

export const handler = endpoint(TOKEN_DOOR, async ({ request, runtime }) => {
  const { directory } = runtime;
  refuseImpersonation(request);
  const form = readTokenForm(request);
  const grant = form.required("grant_type").toLowerCase();
  if (grant !== "client_credentials" && grant !== "password") {
    throw new GrantError("grant", `The grant ${quote(grant)} is not supported. Use client_credentials or password.`);
  }
  const identity = await authenticateKey(directory, form.required("client_id"), form.required("client_secret"));
  const client = { ...originOf(TOKEN_DOOR, request), identity };
  // The client's address lists hold in the password grant too.
  await resume(directory, client);
  requireOwnTarget(form, client);
  const caller = grant === "password" ? await userOf(runtime, client, form) : client;
  const { token } = await openSession(directory, caller, { lifetimeMs: TOKEN_SECONDS * 1000 });
  return json(200, {
    access_token: token,
    token_type: "Bearer",
    expires_in: TOKEN_SECONDS,
    is_target_test_system: false,
  });
});
