import { createHash } from "node:crypto";
import type { Caller } from "../../model/caller.ts";
import { type Command, isFinal, type Receipt, type ReceiptName } from "../../model/command.ts";
import { firstRevision, nextRevision } from "../../model/draft.ts";

export function receiptName(organizationId: string, { identity }: Caller, id: string): ReceiptName {
  return { organizationId, id, sender: `${identity.organizationId}#${identity.user.number}` };
}

/** Equal for the same command from any sender. It leaves out the password, whose hash differs each time. */
export function fingerprintOf({ time, action }: Command): string {
  const text = JSON.stringify([time, action], (name, value: unknown) => (name === "passwordHash" ? "" : value));
  return createHash("sha256").update(text).digest("base64url");
}

export function newReceipt(name: ReceiptName, command: Command, now: number): Receipt {
  const { time, action } = command;
  return {
    ...name,
    fingerprint: fingerprintOf(command),
    type: action.type,
    time,
    status: "pending",
    reason: null,
    ...firstRevision(now),
  };
}

/** The receipt with `changes`, as a new revision. Once it is final, the command's data is dropped. */
export function amendReceipt(receipt: Receipt, changes: Partial<Receipt>, now: number): Receipt {
  const next = { ...receipt, ...changes };
  return nextRevision(undefined, isFinal(next) ? { ...next, submission: undefined, repairs: undefined } : next, now);
}
