import { authenticate } from "../../../../shared/auth/authenticate.ts";
import type { Caller } from "../../../../shared/model/caller.ts";
import { DirectoryError } from "../../../../shared/model/errors.ts";
import type { Directory } from "../../../../shared/store/store.ts";
import { actingBelow } from "../../../../shared/use-cases/runner/context.ts";
import { callerWith, meterWrite } from "../../../runtime/pipeline/caller.ts";
import { credentialIn } from "../../../runtime/pipeline/credential.ts";
import { type Door, endpoint, type Handler } from "../../../runtime/pipeline/endpoint.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import { tokenHomeOf } from "../../../runtime/pipeline/token-home.ts";
import type { Document, Fields } from "./document.ts";
import { toErrorDocument } from "./errors.ts";
import { linkTo, peek, type Query, readQuery } from "./query.ts";
import { toReply } from "./reply.ts";

export interface Call {
  request: HttpRequest;
  caller: Caller;
  query: Query;
  /** The record that a variable of the path names. No record has the number 0. */
  ref(variable: string): { number: number };
  /** Numbers belong to one organization, so a link keeps `$db`. */
  link(path: string): string;
}

export const DOOR: Door = {
  name: "rambase",
  refuse: (error, request) => toReply(request, toErrorDocument(error, request)),
};

export function refuseImpersonation({ headers }: HttpRequest): void {
  if (headers["impersonate-user"] === undefined) return;
  throw new DirectoryError("forbidden", "Impersonate-User is not supported. Use that user's own key or token.");
}

/** The authorizer sees no query, so the door checks the credential itself. */
export async function identify(directory: Directory, request: HttpRequest): Promise<Caller> {
  const credential = credentialIn(request.headers) ?? peek(request, "$access_token");
  if (credential === undefined) {
    throw new DirectoryError("unauthenticated", "Send a token or a key, as Authorization: Bearer or as $access_token.");
  }
  const identity = await authenticate(directory, credential, tokenHomeOf(request));
  refuseImpersonation(request);
  return callerWith(DOOR, request, identity);
}

/** Builds the handler of a route below `/system`. No document means 202 without a body, as after a DELETE. */
export function resource(work: (call: Call, directory: Directory) => Promise<Document | undefined>): Handler {
  return endpoint(DOOR, async (exchange) => {
    const { request, runtime } = exchange;
    const identified = await identify(runtime.directory, request);
    const metered = request.method === "GET" ? identified : await meterWrite(exchange, identified);
    const query = readQuery(request);
    const caller = query.$db === undefined ? metered : await actingBelow(runtime.directory, metered, query.$db);
    const ref = (variable: string): { number: number } => ({
      number: Number(/^\d{1,10}$/.exec(request.pathParameters[variable] ?? "")?.[0] ?? 0),
    });
    const link = (path: string): string => linkTo(request, path, { $db: caller.organizationId });
    const document = await work({ request, caller, query, ref, link }, runtime.directory);
    return document ? toReply(request, document) : { statusCode: 202, headers: {} };
  });
}

/** The fields that `$select` and `$expand` name. The vendor has fields that we lack, so an unknown one is no error. */
export function selected({ query }: Call, fields: Fields): Fields {
  if (query.$select === undefined) return fields;
  const paths = `${query.$select},${query.$expand ?? ""}`.toLowerCase().split(",");
  const names = new Set(paths.map((path) => path.trim().split(/[./]/)[0]));
  const isWanted = (name: string): boolean =>
    ["*", name, name.replace(/\BDescription$/, "")].some((each) => names.has(each.toLowerCase()));
  return Object.fromEntries(Object.entries(fields).filter(([name]) => isWanted(name)));
}

export function found(call: Call, name: string, fields: Fields): Document {
  return { status: 200, name, fields: selected(call, fields) };
}

export function created(call: Call, name: string, fields: Fields, path: string): Document {
  return { ...found(call, name, fields), status: 201, headers: { location: call.link(path) } };
}
