import { authenticate } from "../../../../shared/auth/authenticate.ts";
import type { Caller, Identity } from "../../../../shared/model/caller.ts";
import { DirectoryError } from "../../../../shared/model/errors.ts";
import type { Directory } from "../../../../shared/store/store.ts";
import { callerWith, meterWrite } from "../../../runtime/pipeline/caller.ts";
import { credentialIn } from "../../../runtime/pipeline/credential.ts";
import type { Door, Exchange } from "../../../runtime/pipeline/endpoint.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import { tokenHomeOf } from "../../../runtime/pipeline/token-home.ts";
import type { Answer, ResponseType } from "../shapes/answer.ts";
import { tokenInCookie } from "../wire/cookie.ts";
import type { Fields } from "../wire/fields.ts";

export const DOOR_NAME = "tier3";

export interface CommandResult extends Omit<Answer, "Success" | "StatusCode"> {
  cookie?: string;
}

export interface Call {
  directory: Directory;
  caller: Caller;
  fields: Fields;
  request: HttpRequest;
}

/** One operation, whether REST or SOAP brings it. */
export interface Command {
  name: string;
  /** Its fields, in the order of the WSDL. */
  takes: readonly string[];
  response: ResponseType;
  /** It changes a user. So it counts as a write, and refuses a field that it does not know rather than drop it. */
  writes?: true;
  /** For the operation whose credential is among its fields. */
  identify?(directory: Directory, fields: Fields): Promise<Identity>;
  run(call: Call): Promise<CommandResult>;
}

/** Only one credential is tried: a bad bearer does not fall back on the cookie. */
function identifyByHeaders(directory: Directory, request: HttpRequest): Promise<Identity> {
  const token = credentialIn(request.headers) ?? tokenInCookie(request);
  if (token) return authenticate(directory, token, tokenHomeOf(request));
  throw new DirectoryError("unauthenticated", "Log on first and send the cookie, or send a key as a bearer token.");
}

export async function perform(
  door: Door,
  exchange: Exchange,
  command: Command,
  readFields: () => Fields,
): Promise<{ answer: Answer; cookies: string[] | undefined }> {
  const { request, runtime } = exchange;
  const { directory } = runtime;
  const identity = await (command.identify?.(directory, readFields()) ?? identifyByHeaders(directory, request));
  const identified = callerWith(door, request, identity);
  const fields = readFields();
  const caller = command.writes ? await meterWrite(exchange, identified) : identified;
  if (command.writes) fields.allowOnly(command.takes);
  const { cookie, Message, ...payload } = await command.run({ directory, caller, fields, request });
  return { answer: { ...payload, Success: true, Message, StatusCode: 0 }, cookies: cookie ? [cookie] : undefined };
}
