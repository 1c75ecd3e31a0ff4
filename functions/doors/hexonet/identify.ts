import { authenticate } from "../../../shared/auth/authenticate.ts";
import { type Login, verifyLogin } from "../../../shared/auth/login.ts";
import type { Caller } from "../../../shared/model/caller.ts";
import { DirectoryError, type ErrorCode } from "../../../shared/model/errors.ts";
import { resume } from "../../../shared/use-cases/sessions/open.ts";
import { factorKeyOf } from "../../runtime/factor-key.ts";
import { callerWith, originOf } from "../../runtime/pipeline/caller.ts";
import { credentialIn } from "../../runtime/pipeline/credential.ts";
import type { Exchange } from "../../runtime/pipeline/endpoint.ts";
import { tokenHomeOf } from "../../runtime/pipeline/token-home.ts";
import { asSessionFailure, HEXONET, Refusal } from "./wire/door.ts";
import type { Connection } from "./wire/request.ts";

function refusing(code: ErrorCode, detail?: string): (error: unknown) => never {
  return (error) => {
    throw error instanceof DirectoryError && error.code === code ? new Refusal(530, detail) : error;
  };
}

/** An organization's id has no `!`; a username may. */
function toLogin(login: string, password: string): Login {
  const [organizationId, ...rest] = login.split("!");
  return { organizationId, name: rest.length === 0 ? null : rest.join("!"), password };
}

async function byToken({ request, runtime: { directory } }: Exchange, token: string): Promise<Caller> {
  const identity = await authenticate(directory, token, tokenHomeOf(request));
  // The vendor does not say that it was the address.
  await resume(directory, { ...originOf(HEXONET, request), identity }).catch(refusing("forbidden"));
  return callerWith(HEXONET, request, identity);
}

async function byFirstCredential(exchange: Exchange, { session, login, password, otp }: Connection): Promise<Caller> {
  const { request, runtime } = exchange;
  if (session)
    return byToken(exchange, session).catch(refusing("unauthenticated", "SESSION NOT FOUND")).catch(asSessionFailure);
  if (login && password) {
    const code = otp ? { text: otp, key: factorKeyOf(runtime) } : undefined;
    const given = { ...toLogin(login, password), code };
    const identity = await verifyLogin(runtime.directory, originOf(HEXONET, request), given);
    return callerWith(HEXONET, request, identity);
  }
  const token = credentialIn(request.headers);
  if (!token || login || password) throw new Refusal(530);
  return byToken(exchange, token);
}

/** Who is calling, and in whose view. Only one credential is tried: a bad one does not fall back on another. */
export async function identify(exchange: Exchange, connection: Connection): Promise<Caller> {
  const caller = await byFirstCredential(exchange, connection);
  return { ...caller, organizationId: connection.view ?? caller.organizationId };
}
