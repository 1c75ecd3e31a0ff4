import * as z from "zod";
import { type Contract, named, TIMES, Timestamp } from "../../runtime/pipeline/contract.ts";
import { DATA, Envelope } from "./envelope.ts";

const Command = named(
  "Command",
  z.union(Object.entries(DATA).map(([type, data]) => Envelope.extend({ type: z.literal(type), data }))),
);

const Receipt = named(
  "Receipt",
  z.strictObject({
    id: z.string(),
    organizationId: z.string(),
    type: Envelope.shape.type,
    status: z.enum(["pending", "applied", "skipped", "failed"]),
    reason: z.string().nullable(),
    time: Timestamp,
    ...TIMES,
  }),
);

export const PROVISIONING_CONTRACTS: Record<string, Contract> = {
  "post-event": { summary: "Send a provisioning command", body: Command, replies: { 202: Receipt } },
  "get-event": { summary: "See what has become of a command", replies: { 200: Receipt } },
};
