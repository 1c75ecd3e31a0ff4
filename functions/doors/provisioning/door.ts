import * as z from "zod";
import type { Receipt } from "../../../shared/model/command.ts";
import { formatTime } from "../../../shared/model/time.ts";
import { operationsOf } from "../../runtime/pipeline/handler.ts";
import { toProblem } from "../../runtime/pipeline/problem.ts";

export const DOOR = "provisioning";

export const operation = operationsOf({ name: DOOR, refuse: toProblem });

/** The message for a command that came over HTTP. Its caller is read from the table, where no sender can forge one. */
export const Pointer = z.strictObject({
  accepted: z.strictObject({ organizationId: z.string(), id: z.string(), sender: z.string() }),
});

export function presentReceipt(receipt: Receipt): object {
  const { id, organizationId, type, time, status, reason, createdAt, updatedAt } = receipt;
  const times = { time: formatTime(time), createdTime: formatTime(createdAt), updatedTime: formatTime(updatedAt) };
  return { id, organizationId, type, status, reason, ...times };
}
