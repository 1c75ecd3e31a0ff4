import type { Caller } from "../../../shared/model/caller.ts";
import type { Precondition } from "../../../shared/model/draft.ts";
import type { Directory } from "../../../shared/store/store.ts";
import type { Runtime } from "../runtime.ts";
import { meterWrite } from "./caller.ts";
import { type Door, endpoint, type Handler } from "./endpoint.ts";
import { readJson } from "./json.ts";
import { preconditionOf } from "./preconditions.ts";
import type { Reply } from "./reply.ts";
import type { HttpRequest } from "./request.ts";
import { callerOf } from "./verdict.ts";

export interface Call {
  request: HttpRequest;
  runtime: Runtime;
  caller: Caller;
  /** The `{id}` of the path. */
  id: string;
  /** The JSON body, for operations that have one. */
  body: unknown;
  precondition: Precondition;
}

export interface Options {
  body?: true;
  /** Exempt from the limit on writes. */
  unmetered?: true;
}

/** Builds a door's handlers for callers whom the authorizer has identified. */
export function operationsOf(
  door: Door,
): (options: Options, work: (call: Call, directory: Directory) => Promise<Reply>) => Handler {
  return (options, work) =>
    endpoint(door, async (exchange) => {
      const { request, runtime } = exchange;
      const identified = callerOf(door, exchange);
      const caller =
        request.method === "GET" || options.unmetered ? identified : await meterWrite(exchange, identified);
      const body = options.body && readJson(request);
      const id = request.pathParameters.id ?? "";
      return work({ request, runtime, caller, id, body, precondition: preconditionOf(request) }, runtime.directory);
    });
}
