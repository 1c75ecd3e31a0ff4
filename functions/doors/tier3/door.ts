import { authenticate } from "../../../shared/auth/authenticate.ts";
import type { Caller, Identity } from "../../../shared/model/caller.ts";
import {
  DirectoryError,
  type ErrorCode,
  type FieldProblem,
  InvalidError,
  NotFoundError,
  renameFields,
} from "../../../shared/model/errors.ts";
import { LIMITS } from "../../../shared/model/limits.ts";
import type { UserRef } from "../../../shared/model/user.ts";
import { allPages, type ReadByName } from "../../../shared/store/lists/page.ts";
import type { Directory } from "../../../shared/store/store.ts";
import type { Purpose } from "../../../shared/use-cases/users/locate.ts";
import { xmlReply } from "../../formats/xml/write.ts";
import { type Door, type Exchange, endpoint, type Handler } from "../../runtime/pipeline/endpoint.ts";
import { callerOf } from "../../runtime/pipeline/handler.ts";
import { FAULT_MESSAGE } from "../../runtime/pipeline/problem.ts";
import { json, type Reply } from "../../runtime/pipeline/reply.ts";
import { credentialIn, type HttpRequest, tokenHomeOf } from "../../runtime/pipeline/request.ts";
import { inAccountOfUser } from "./shapes/account.ts";
import { type Answer, answerNode, type CommandResult, PAYLOADS, type ResponseType } from "./shapes/answer.ts";
import { USER_NAMES } from "./shapes/user.ts";
import { tokenInCookie } from "./wire/cookie.ts";
import type { Fields } from "./wire/fields.ts";
import { readFields, replyFormat } from "./wire/request.ts";

export const DOOR_NAME = "tier3";

/** 6 (Invalid Operation) and 101 (Access Denied) are the vendor's too, from its pages on servers. */
const CODES: Record<ErrorCode, number> = {
  malformed: 3,
  "too-large": 3,
  invalid: 3,
  "not-found": 5,
  conflict: 6,
  "precondition-failed": 6,
  unauthenticated: 100,
  forbidden: 101,
  "rate-limited": 2,
  unavailable: 2,
};
const USER_NOT_FOUND = 1705;

/** By field and broken rule, or by field alone. */
const CODES_OF_PROBLEMS = new Map([
  ["APIKey missing", 100],
  ["Password missing", 100],
  ["AccountAlias missing", 1600],
  ["EmailAddress missing", 1700],
  ["UserName duplicate", 1701],
  ["FirstName missing", 1702],
  ["LastName missing", 1703],
  ["UserName missing", 1704],
  ["Roles", 1706],
  ["EmailAddress", 1707],
  ["AlternateEmailAddress", 1707],
]);

const FIELD_NAMES = { ...USER_NAMES, organizationId: "AccountAlias", roles: "Roles" };

function codeOf({ field, rule }: FieldProblem): number | undefined {
  if (rule === "unknown-field") return undefined;
  return CODES_OF_PROBLEMS.get(`${field} ${rule}`) ?? CODES_OF_PROBLEMS.get(field);
}

export function describe(error: unknown): Pick<Answer, "Message" | "StatusCode"> {
  if (!(error instanceof DirectoryError)) return { Message: FAULT_MESSAGE, StatusCode: CODES.unavailable };
  if (error instanceof InvalidError) {
    const { problems, message } = renameFields(error.problems, FIELD_NAMES);
    return { Message: message, StatusCode: problems.map(codeOf).find(Boolean) ?? CODES.invalid };
  }
  const isUser = error instanceof NotFoundError && error.kind === "user";
  return { Message: error.message, StatusCode: isUser ? USER_NOT_FOUND : CODES[error.code] };
}

export function failure(response: ResponseType, error: unknown): Answer {
  const payload = PAYLOADS[response];
  return { ...(payload && { [payload]: null }), Success: false, ...describe(error) };
}

interface Call {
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
  /** It changes no user, so it is not counted as a write and passes over unknown fields. A write refuses those. */
  unmetered?: true;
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
  const fields = readFields();
  const caller = await callerOf(door, exchange, identity, command);
  if (!command.unmetered) fields.allowOnly(command.takes);
  const { cookie, Message, ...payload } = await command.run({ directory, caller, fields, request });
  return { answer: { ...payload, Success: true, Message, StatusCode: 0 }, cookies: cookie ? [cookie] : undefined };
}

/** Always a 200: clients take any other status for a failure of the transport. */
function respond({ response }: Command, request: HttpRequest, answer: Answer): Reply {
  return replyFormat(request) === "json"
    ? json(200, answer, { "content-type": "application/json; charset=utf-8" })
    : xmlReply(200, answerNode(response, answer));
}

export function restHandler(command: Command): Handler {
  const door: Door = {
    name: DOOR_NAME,
    refuse: (error, request) => respond(command, request, failure(command.response, error)),
  };
  return endpoint(door, async (exchange) => {
    const { answer, cookies } = await perform(door, exchange, command, () => readFields(exchange.request));
    return { ...respond(command, exchange.request, answer), cookies };
  });
}

/** A command that takes nothing but a user, whose account need not be named. */
export function userCommand(
  name: Purpose,
  Message: string,
  work: (directory: Directory, caller: Caller, user: UserRef) => Promise<unknown>,
): Command {
  return {
    name,
    takes: ["UserName", "AccountAlias"],
    response: "APIResponse",
    async run({ directory, caller, fields }) {
      const username = fields.required("UserName");
      await work(directory, await inAccountOfUser(directory, caller, fields, name), { username });
      return { Message };
    },
  };
}

/** The vendor's lists have no pages, so one that is too long is refused rather than cut. */
export async function wholeList<Row, Item>(
  pagedAt: string,
  read: ReadByName<Row>,
  present: (row: Row) => Item,
): Promise<Item[]> {
  const refusal = `The list is too long for one call (${LIMITS.listRecords} records at most). Page it with GET ${pagedAt}.`;
  const items: Item[] = [];
  for await (const rows of allPages(read, LIMITS.listRecords, refusal)) items.push(...rows.map(present));
  return items;
}
