import { charsetOf, parseForm, readQueryFields, readText } from "../../../runtime/pipeline/body.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import { type Field, type Parameters, parseCommandText, toParameters } from "./command-text.ts";
import { Refusal } from "./response.ts";

/** The `s_` fields that have a meaning here. */
export interface Connection {
  login: string | undefined;
  password: string | undefined;
  otp: string | undefined;
  session: string | undefined;
  view: string | undefined;
}

/** `s_remoteaddr` is only the caller's claim: it is taken and not read. */
const CONNECTION_FIELD = /^s_(entity|login|pw|password|otp|session|user|remoteaddr|command)$/i;
/** The vendor's live system and its test system. */
const ENTITY = /^(54cd|1234|)$/i;

/** Content-Type cannot tell: the Node client labels its form as plain text, and curl labels any text as a form. */
function isCommandText(body: string): boolean {
  const firstLineEnd = body.search(/[\r\n]/);
  return body.startsWith("[") || (firstLineEnd >= 0 && !/(^|&)s_[a-z]+=/i.test(body.slice(0, firstLineEnd)));
}

/** A form can say where a password ends, which a command text cannot. */
function trimmed([name, value]: Field): Field {
  return [name.trim(), /^(s_pw|s_password|password|s_command)$/i.test(name) ? value : value.trim()];
}

/** Reads a call in any of its forms: `s_command`, flat fields, or the command text as the body. */
export function readCall(request: HttpRequest): { connection: Connection; parameters: Parameters } {
  const body = readText(request);
  const isText = isCommandText(body.trim());
  const form = isText ? [] : parseForm(body.trim(), charsetOf(request));
  const fields = [...readQueryFields(request), ...form].map(trimmed);
  const own = toParameters(fields.filter(([name]) => CONNECTION_FIELD.test(name)));
  if (!ENTITY.test(own.get("S_ENTITY") ?? "")) throw new Refusal(505, "s_entity: must be 54cd or 1234");
  return {
    connection: {
      login: own.get("S_LOGIN"),
      password: own.get("S_PW") ?? own.get("S_PASSWORD"),
      otp: own.get("S_OTP"),
      session: own.get("S_SESSION"),
      view: own.get("S_USER") || undefined,
    },
    parameters: toParameters([
      ...fields.filter(([name]) => !CONNECTION_FIELD.test(name)),
      ...parseCommandText(own.get("S_COMMAND") ?? ""),
      ...parseCommandText(isText ? body : ""),
    ]),
  };
}
