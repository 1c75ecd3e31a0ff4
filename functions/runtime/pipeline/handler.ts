import * as z from "zod/mini";
import { badCredential } from "../../../shared/auth/principal.ts";
import type { Caller, Identity } from "../../../shared/model/caller.ts";
import type { Precondition } from "../../../shared/model/draft.ts";
import { DirectoryError } from "../../../shared/model/errors.ts";
import type { Directory } from "../../../shared/store/store.ts";
import type { Runtime } from "../runtime.ts";
import { readJson } from "./body.ts";
import { callerWith, meterWrite } from "./caller.ts";
import type { Exchange } from "./endpoint.ts";
import { type Door, endpoint, type Handler } from "./endpoint.ts";
import type { Reply } from "./reply.ts";
import type { HttpRequest } from "./request.ts";
import { noCredential, preconditionOf } from "./request.ts";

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

const KeyLink = { id: z.string(), selector: z.string() };

const Identified = z.object({
  organizationId: z.string(),
  user: z.object({ id: z.string(), number: z.number() }),
  credential: z.discriminatedUnion("kind", [
    z.object({ kind: z.literal("api-key"), ...KeyLink }),
    z.object({
      kind: z.literal("session"),
      id: z.string(),
      key: z.optional(z.object(KeyLink)),
      kid: z.optional(z.string()),
    }),
    z.object({
      kind: z.literal("outside-token"),
      id: z.string(),
      revision: z.string(),
      name: z.string(),
      expiresAt: z.number(),
    }),
  ]),
});

/** What the authorizer found. It never refuses by itself, because the gateway's refusals have a fixed body. */
const Verdict = z.discriminatedUnion("outcome", [
  z.object({ outcome: z.literal("identified"), identity: Identified }),
  z.object({ outcome: z.enum(["anonymous", "invalid", "fault"]), reason: z.optional(z.string()) }),
]);
export type Verdict =
  { outcome: "identified"; identity: Identity } | { outcome: "anonymous" | "invalid" | "fault"; reason?: string };

function readVerdict(text: unknown): Verdict | undefined {
  try {
    return Verdict.parse(JSON.parse(String(text)));
  } catch {
    return undefined;
  }
}

/** Throws unless the authorizer named a caller. A verdict that is missing or garbled is a refusal. */
export function requireIdentity(exchange: Exchange): Identity {
  const verdict = readVerdict(exchange.verdict);
  if (verdict?.outcome === "identified") return verdict.identity;
  if (verdict?.outcome === "fault")
    throw new DirectoryError("unavailable", "The credential could not be checked. Try again.");
  if (verdict?.reason) throw new DirectoryError("unauthenticated", verdict.reason);
  throw verdict?.outcome === "anonymous" ? noCredential() : badCredential();
}

export function callerOf(door: Door, exchange: Exchange): Caller {
  return callerWith(door, exchange.request, requireIdentity(exchange));
}
