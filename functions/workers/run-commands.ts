import * as z from "zod";
import { provisioningIdentity } from "../../shared/auth/configured-user.ts";
import type { Receipt } from "../../shared/model/command.ts";
import { runAccepted, runCommand } from "../../shared/use-cases/provisioning/run.ts";
import { DOOR, Pointer } from "../doors/provisioning/door.ts";
import { toCommand } from "../doors/provisioning/envelope.ts";
import { parseJson } from "../runtime/pipeline/body.ts";
import { type Delivery, queueWorker } from "./queue-worker.ts";

/** As EventBridge hands an event to a queue. */
const BusEvent = z.object({ "detail-type": z.string(), detail: z.unknown() });

/** For one more repair, with all its retries, and the receipt. */
const RESERVE_MS = 45_000;

async function run({ record, runtime, isLast, remainingMs }: Delivery): Promise<Receipt> {
  const { directory, provisioningUser } = runtime;
  const attempt = {
    number: Number(record.attributes.ApproximateReceiveCount),
    isLast,
    sentAt: Number(record.attributes.SentTimestamp) || undefined,
    hasTime: (): boolean => remainingMs() > RESERVE_MS,
  };
  const message = parseJson(record.body.replace(/^\uFEFF/, ""));
  const accepted = Pointer.safeParse(message).data?.accepted;
  if (accepted) return runAccepted(directory, accepted, attempt);

  const command = await toCommand(BusEvent.safeParse(message).data?.detail ?? message, directory.now());
  const identity = await provisioningIdentity(directory, provisioningUser);
  return runCommand(directory, { door: DOOR, identity }, command, attempt);
}

export const handler = queueWorker("commands", async (delivery) => {
  const { status, reason } = await run(delivery);
  if (status === "applied" || status === "skipped") return { next: "done" };
  return { next: status === "pending" ? "again" : "dead-letter", reason: reason ?? status };
});
