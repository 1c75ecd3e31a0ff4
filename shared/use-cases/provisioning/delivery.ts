import type { Caller } from "../../model/caller.ts";
import { type Command, isFinal, type Receipt, type ReceiptName } from "../../model/command.ts";
import { DirectoryError, type FieldRule, InvalidError } from "../../model/errors.ts";
import { toStamp } from "../../model/stamp.ts";
import { commitUnaudited } from "../../store/audit.ts";
import { withVersionsUpdate } from "../../store/field-versions.ts";
import { readReceipt, receiptWrite } from "../../store/receipts.ts";
import type { Directory } from "../../store/store.ts";
import { retrying } from "../../store/table/retry.ts";
import type { Write } from "../../store/table/transaction.ts";
import { commit } from "../runner/commit.ts";
import type { Context } from "../runner/context.ts";
import type { CommandContext } from "../runner/deferred.ts";
import { senderOf } from "../runner/sender-rank.ts";
import { type CommandPlan, MissingError } from "./plan.ts";
import { amendReceipt, newReceipt } from "./receipt.ts";

/** A command that is just behind this one in the queue may clear these refusals, so they get a few more deliveries. */
const ORDER_RULES: FieldRule[] = ["cycle", "junior-level", "holder-level"];
const DELIVERIES_FOR_ORDER = 4;

/** One delivery of a command by the queue. */
export interface Delivery {
  /** Counts from 1. */
  number: number;
  /** No further delivery follows, so a command that would have to wait fails. */
  isLast: boolean;
  /** When the message was put on the queue. */
  sentAt?: number;
  /** Whether another repair may be started. */
  hasTime?(): boolean;
}

export interface CommandRun {
  directory: Directory;
  caller: Caller;
  name: ReceiptName;
  command: Command;
  delivery: Delivery;
}

export type CommandStatus = Pick<Receipt, "status" | "reason">;

/** A dead letter that is replayed keeps its time of acceptance. Another command under the same id does not. */
export function receiptFor({ directory, name, command, delivery }: CommandRun, stored: Receipt | undefined): Receipt {
  const fresh = newReceipt(name, command, delivery.sentAt ?? directory.now());
  return stored && (stored.status !== "failed" || stored.fingerprint === fresh.fingerprint) ? stored : fresh;
}

export function toCommandContext(
  context: Context,
  { id, time }: Command,
  { createdAt: acceptedAt }: Receipt,
): CommandContext {
  return { ...context, acceptedAt, stamp: toStamp({ time, id, sender: senderOf(context), acceptedAt }) };
}

export async function commitCommandPlan(
  context: Context,
  { change, versions }: CommandPlan,
  ...more: Write[]
): Promise<void> {
  const writes = [...withVersionsUpdate(change?.writes, versions), ...more];
  if (change) await commit(context, { ...change, writes });
  else if (writes.length > 0) await commitUnaudited(context.store, writes);
}

/**
 * Whether a command that has met `error` waits or fails. Throws errors that say nothing about the command: a fault, or
 * a table that is busy. `lead` is put before the error's message.
 */
export function statusAfterFailure(error: unknown, delivery: Delivery, lead?: string): CommandStatus {
  const isRefusal = error instanceof DirectoryError && (error.code !== "unavailable" || delivery.isLast);
  if (!isRefusal && !(error instanceof MissingError)) throw error;
  const isRetryable =
    error instanceof MissingError ||
    (error instanceof InvalidError &&
      delivery.number < DELIVERIES_FOR_ORDER &&
      error.problems.every(({ rule }) => ORDER_RULES.includes(rule)));
  const { message } = error as Error;
  return {
    status: isRetryable && !delivery.isLast ? "pending" : "failed",
    reason: lead ? `${lead} ${message}` : message,
  };
}

/** Changes the stored receipt, unless that is final already. */
export function updateReceipt(run: CommandRun, changes: Partial<Receipt>): Promise<Receipt> {
  const { store, now } = run.directory;
  return retrying(async () => {
    const stored = await readReceipt(store, run.name);
    if (stored && isFinal(stored)) return stored;
    const receipt = amendReceipt(receiptFor(run, stored), changes, now());
    await commitUnaudited(store, [receiptWrite(stored, receipt)]);
    return receipt;
  });
}
