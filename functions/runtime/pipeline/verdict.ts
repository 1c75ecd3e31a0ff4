import * as z from "zod/mini";
import { badCredential } from "../../../shared/auth/principal.ts";
import type { Caller, Identity } from "../../../shared/model/caller.ts";
import { DirectoryError } from "../../../shared/model/errors.ts";
import { callerWith } from "./caller.ts";
import { noCredential } from "./credential.ts";
import type { Door, Exchange } from "./endpoint.ts";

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
