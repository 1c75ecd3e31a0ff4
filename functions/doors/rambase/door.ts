import { STATUS_CODES } from "node:http";
import { authenticate } from "../../../shared/auth/authenticate.ts";
import type { Identity } from "../../../shared/model/caller.ts";
import {
  DirectoryError,
  type ErrorCode,
  type FieldProblem,
  InvalidError,
  renameFields,
} from "../../../shared/model/errors.ts";
import type { Directory } from "../../../shared/store/store.ts";
import { actingBelow } from "../../../shared/use-cases/runner/context.ts";
import { type Door, endpoint, type Handler } from "../../runtime/pipeline/endpoint.ts";
import { callerOf } from "../../runtime/pipeline/handler.ts";
import { FAULT_MESSAGE, retryHeaders } from "../../runtime/pipeline/problem.ts";
import { credentialIn, type HttpRequest, tokenHomeOf } from "../../runtime/pipeline/request.ts";
import { USER_NAMES } from "./shapes/user.ts";
import { type Document, type Fields, List } from "./wire/document.ts";
import { ERROR_MESSAGES, type ErrorId, VendorError } from "./wire/errors.ts";
import { type Call, linkTo, peek, readQuery, selected } from "./wire/query.ts";
import { toReply } from "./wire/reply.ts";

const IDS: Record<ErrorCode, ErrorId> = {
  malformed: 900400,
  invalid: 900400,
  unauthenticated: 900401,
  forbidden: 900403,
  "not-found": 900404,
  conflict: 900409,
  "precondition-failed": 900409,
  "too-large": 900413,
  "rate-limited": 900429,
  unavailable: 900503,
};

const IDS_OF_RULES: Partial<Record<FieldProblem["rule"], ErrorId>> = {
  "junior-level": 104721,
  "holder-level": 104722,
  "unknown-reference": 900404,
};

const FIELD_NAMES = {
  // Only these are refused by the directory. A problem with any other user field is found here, under the client's name.
  username: USER_NAMES.username,
  email: USER_NAMES.email,
  requiredLevel: "requiredUserLevel",
  juniors: "duty",
  roles: "userAssignment",
  cursor: "$pageKey",
  filter: "$filter",
};

interface Failure {
  id: ErrorId;
  values: string[];
  causes?: string[];
}

function classify(error: unknown): Failure {
  if (error instanceof VendorError) return error;
  if (!(error instanceof DirectoryError)) return { id: 900500, values: [FAULT_MESSAGE] };
  if (!(error instanceof InvalidError)) return { id: IDS[error.code], values: [error.message] };
  const { problems, message: summary } = renameFields(error.problems, FIELD_NAMES);
  const id = problems.map(({ rule }) => IDS_OF_RULES[rule]).find(Boolean) ?? IDS.invalid;
  const values = ERROR_MESSAGES[id][1] === "{0}" ? [summary] : [];
  return { id, values, causes: problems.map(({ field, message }) => `${field}: ${message}`) };
}

function present(request: HttpRequest, { id, values, causes = [] }: Failure): Fields {
  const message = ERROR_MESSAGES[id][1].replace("{0}", () => values[0] ?? "");
  return {
    message,
    translatedMessage: message,
    errorMessage: { errorMessageId: id, errorMessageLink: linkTo(request, `error-messages/${id}`) },
    parameters: new List(
      "parameter",
      values.map((value, index) => ({ index, value })),
    ),
    stackTrace: null,
    innerErrors: new List(
      "innerError",
      causes.map((cause) => present(request, { id: IDS.invalid, values: [cause] })),
    ),
  };
}

function toErrorDocument(error: unknown, request: HttpRequest): Document {
  const failure = classify(error);
  const [status] = ERROR_MESSAGES[failure.id];
  return {
    status,
    name: "error",
    isBare: true,
    // The vendor's C# client looks for `httpStatusCode` at the start.
    fields: { httpStatusCode: status, httpStatusDescription: STATUS_CODES[status], ...present(request, failure) },
    headers: status === 401 ? { "www-authenticate": "Bearer" } : retryHeaders(error, request),
  };
}

export const RAMBASE: Door = {
  name: "rambase",
  refuse: (error, request) => toReply(request, toErrorDocument(error, request)),
};

export function refuseImpersonation({ headers }: HttpRequest): void {
  if (headers["impersonate-user"] === undefined) return;
  throw new DirectoryError("forbidden", "Impersonate-User is not supported. Use that user's own key or token.");
}

/** The authorizer sees no query, so the door checks the credential itself. */
export async function identify(directory: Directory, request: HttpRequest): Promise<Identity> {
  const credential = credentialIn(request.headers) ?? peek(request, "$access_token");
  if (credential === undefined) {
    throw new DirectoryError("unauthenticated", "Send a token or a key, as Authorization: Bearer or as $access_token.");
  }
  const identity = await authenticate(directory, credential, tokenHomeOf(request));
  refuseImpersonation(request);
  return identity;
}

/** Builds the handler of a route below `/system`. No document means 202 without a body, as after a DELETE. */
export function operation(work: (call: Call, directory: Directory) => Promise<Document | undefined>): Handler {
  return endpoint(RAMBASE, async (exchange) => {
    const { request, runtime } = exchange;
    const identity = await identify(runtime.directory, request);
    const own = await callerOf(RAMBASE, exchange, identity, { unmetered: request.method === "GET" });
    const query = readQuery(request);
    const caller = query.$db === undefined ? own : await actingBelow(runtime.directory, own, query.$db);
    const ref = (variable: string): { number: number } => ({
      number: Number(/^\d{1,10}$/.exec(request.pathParameters[variable] ?? "")?.[0] ?? 0),
    });
    const link = (path: string): string => linkTo(request, path, { $db: caller.organizationId });
    const document = await work({ request, caller, query, ref, link }, runtime.directory);
    return document ? toReply(request, document) : { statusCode: 202, headers: {} };
  });
}

export function found(call: Call, name: string, fields: Fields): Document {
  return { status: 200, name, fields: selected(call, fields) };
}

export function created(call: Call, name: string, fields: Fields, path: string): Document {
  return { ...found(call, name, fields), status: 201, headers: { location: call.link(path) } };
}
