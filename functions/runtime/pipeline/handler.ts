/** From the authorizer's verdict to the caller for whom a use case runs. */

import * as z from "zod/mini";
import { badCredential } from "../../../shared/auth/principal.ts";
import type { Caller, Identity } from "../../../shared/model/caller.ts";
import type { Precondition } from "../../../shared/model/draft.ts";
import { DirectoryError } from "../../../shared/model/errors.ts";
import type { Directory } from "../../../shared/store/store.ts";
import { spendWrite } from "../../../shared/use-cases/runner/write-allowance.ts";
import type { Runtime } from "../runtime.ts";
import { readJson } from "./body.ts";
import { type Door, type Exchange, endpoint, type Handler, unmeteredCaller } from "./endpoint.ts";
import type { Reply } from "./reply.ts";
import { type HttpRequest, noCredential, preconditionOf } from "./request.ts";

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

export interface Metering {
  /** Not counted against the limit on writes. Such an operation fails if it writes anything but a session. */
  unmetered?: boolean;
}

/**
 * The only source of a caller who may write. It counts the request against the credential's writes per minute, and says
 * in the reply how many are left.
 */
export async function callerOf(
  door: Door,
  exchange: Exchange,
  identity: Identity,
  { unmetered }: Metering = {},
): Promise<Caller> {
  const uncounted = unmeteredCaller(door, exchange.request, identity);
  if (unmetered) return uncounted;
  const { limit, remaining, caller } = await spendWrite(exchange.runtime.directory, uncounted);
  exchange.headers["x-ratelimit-limit"] = String(limit);
  exchange.headers["x-ratelimit-remaining"] = String(remaining);
  return caller;
}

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

/** Builds a door's handlers for callers whom the authorizer has identified. A GET is never metered. */
export function operationsOf(
  door: Door,
): (options: Metering & { body?: true }, work: (call: Call, directory: Directory) => Promise<Reply>) => Handler {
  return (options, work) =>
    endpoint(door, async (exchange) => {
      const { request, runtime } = exchange;
      const unmetered = options.unmetered || request.method === "GET";
      const caller = await callerOf(door, exchange, requireIdentity(exchange), { unmetered });
      const body = options.body && readJson(request);
      const id = request.pathParameters.id ?? "";
      return work({ request, runtime, caller, id, body, precondition: preconditionOf(request) }, runtime.directory);
    });
}
