import type * as z from "zod";
import { authenticate } from "../../../shared/auth/authenticate.ts";
import { CodeError } from "../../../shared/auth/code-error.ts";
import { type Login, verifyLogin } from "../../../shared/auth/login.ts";
import type { Caller, Identity } from "../../../shared/model/caller.ts";
import {
  DirectoryError,
  type ErrorCode,
  InvalidError,
  NotFoundError,
  renameFields,
} from "../../../shared/model/errors.ts";
import type { Directory } from "../../../shared/store/store.ts";
import { PermissionError } from "../../../shared/use-cases/runner/authorize.ts";
import { actingBelow } from "../../../shared/use-cases/runner/context.ts";
import { resume } from "../../../shared/use-cases/sessions/open.ts";
import { type Door, type Exchange, originOf } from "../../runtime/pipeline/endpoint.ts";
import type { Metering } from "../../runtime/pipeline/handler.ts";
import { FAULT_MESSAGE } from "../../runtime/pipeline/problem.ts";
import type { Reply } from "../../runtime/pipeline/reply.ts";
import { credentialIn, tokenHomeOf } from "../../runtime/pipeline/request.ts";
import type { Runtime } from "../../runtime/runtime.ts";
import { factorKeyOf } from "../../runtime/secrets.ts";
import { USER_NAMES } from "./shapes/user.ts";
import type { Parameters } from "./wire/command-text.ts";
import { forRules, readParameters, type Values } from "./wire/parameters.ts";
import type { Connection } from "./wire/request.ts";
import { type Code, type Properties, Refusal, respond } from "./wire/response.ts";

const CODES: Record<ErrorCode, Code> = {
  malformed: 507,
  "too-large": 549,
  invalid: 541,
  unauthenticated: 530,
  forbidden: 531,
  "not-found": 545,
  conflict: 549,
  "precondition-failed": 549,
  "rate-limited": 425,
  unavailable: 421,
};

/** The first that some problem has gives the code. */
const CODES_OF_RULES = [
  ["unknown-field", 503],
  ["missing", 504],
  ["duplicate", 540],
] as const;

const FIELD_NAMES = { ...USER_NAMES, password: "PASSWORD", depth: "USERDEPTH" };

/** A value that is not of its parameter's type is "malformed"; one that the directory will not take is "invalid". */
function refuseParameters({ code, problems }: InvalidError): Reply {
  const known = CODES_OF_RULES.find(([rule]) => problems.some((problem) => problem.rule === rule));
  const named = problems.filter(({ rule }) => !known || rule === known[0]);
  return respond(known?.[1] ?? (code === "malformed" ? 505 : 541), renameFields(named, FIELD_NAMES).message);
}

function refuse(error: unknown): Reply {
  if (!(error instanceof DirectoryError)) return respond(420, FAULT_MESSAGE);
  if (error instanceof Refusal) return respond(error.replyCode, error.message);
  if (error instanceof InvalidError) return refuseParameters(error);
  // Clients look for these very texts.
  if (error instanceof CodeError) return respond(530, "OTP");
  if (error instanceof PermissionError) return respond(531, "Operation forbidden by ACL");
  return respond(CODES[error.code], error.code === "unauthenticated" ? undefined : error.message);
}

export const HEXONET: Door = { name: "hexonet", refuse };

/** For `catch`, where a session is read or stored: the vendor has a code of its own for a failure there. */
export function asSessionFailure(error: unknown): never {
  const isBusy = error instanceof DirectoryError && error.code === "unavailable";
  throw isBusy ? new Refusal(423, error.message, { cause: error }) : error;
}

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

async function byToken({ request, runtime: { directory } }: Exchange, token: string): Promise<Identity> {
  const identity = await authenticate(directory, token, tokenHomeOf(request));
  // The vendor does not say that it was the address.
  await resume(directory, { ...originOf(HEXONET, request), identity }).catch(refusing("forbidden"));
  return identity;
}

/** Only one credential is tried: a bad one does not fall back on another. */
export async function identify(exchange: Exchange, { session, login, password, otp }: Connection): Promise<Identity> {
  const { request, runtime } = exchange;
  if (session)
    return byToken(exchange, session).catch(refusing("unauthenticated", "SESSION NOT FOUND")).catch(asSessionFailure);
  if (login && password) {
    const code = otp ? { text: otp, key: factorKeyOf(runtime) } : undefined;
    return verifyLogin(runtime.directory, originOf(HEXONET, request), { ...toLogin(login, password), code });
  }
  const token = credentialIn(request.headers);
  if (!token || login || password) throw new Refusal(530);
  return byToken(exchange, token);
}

export interface Command extends Metering {
  run(parameters: Parameters, caller: Caller, runtime: Runtime): Promise<Properties>;
}

interface Options<Given> extends Metering {
  shape: z.ZodType<Given>;
  /** For an unknown SUBUSER or `s_user`. Not every command has 545 among its codes. */
  unknownAccount: 541 | 545;
  /** Its ROLEID names one user, whom the use case itself puts into the permission check. */
  onOneUser?: true;
}

/** A command that checks its parameters, and acts in the account that SUBUSER names. */
export function command<Given extends Values & { SUBUSER?: string }>(
  { shape, unmetered, unknownAccount, onOneUser }: Options<Given>,
  work: (given: Given, caller: Caller, directory: Directory, runtime: Runtime) => Promise<Properties>,
): Command {
  const run: Command["run"] = async (parameters, caller, runtime) => {
    const { directory } = runtime;
    const given = readParameters(shape, parameters);
    try {
      const acting = given.SUBUSER === undefined ? caller : await actingBelow(directory, caller, given.SUBUSER);
      const asked = forRules({ ...given, SUBUSER: undefined, ...(onOneUser && { ROLEID: undefined }) });
      return await work(given, { ...acting, parameters: asked }, directory, runtime);
    } catch (error) {
      if (!(error instanceof NotFoundError)) throw error;
      if (error.kind === "user") throw new Refusal(545, "ROLEID: there is no such role user");
      if (error.kind !== "organization") throw error;
      const parameter = given.SUBUSER === undefined ? "s_user" : "SUBUSER";
      throw new Refusal(unknownAccount, `${parameter}: there is no such account`);
    }
  };
  return { unmetered, run };
}
