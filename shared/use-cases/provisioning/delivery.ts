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
import { senderOf } from "../runner/authority.ts";
import { commit } from "../runner/commit.ts";
import type { Context } from "../runner/context.ts";
import type { CommandContext } from "../runner/deferred.ts";
import { MissingError, type Step } from "./plan.ts";
import { amended, newReceipt } from "./receipt.ts";

/** A command that is just behind this one may clear these, so they get a few more attempts. */
const ORDER_RULES: FieldRule[] = ["cycle", "junior-level", "holder-level"];
const ATTEMPTS_FOR_ORDER = 4;

export interface Attempt {
  /** From 1. */
  number: number;
  /** What would have to wait fails instead. */
  isLast: boolean;
  /** When the message was put on the queue. */
  sentAt?: number;
  /** Whether another repair may be started. */
  hasTime?(): boolean;
}

export interface Run {
  directory: Directory;
  caller: Caller;
  name: ReceiptName;
  command: Command;
  attempt: Attempt;
}

export type CommandStatus = Pick<Receipt, "status" | "reason">;

/** A dead letter that is replayed keeps its time of acceptance. Another command under the same id does not. */
export function receiptFor({ directory, name, command, attempt }: Run, stored: Receipt | undefined): Receipt {
  const fresh = newReceipt(name, command, attempt.sentAt ?? directory.now());
  return stored && (stored.status !== "failed" || stored.fingerprint === fresh.fingerprint) ? stored : fresh;
}

export function forCommand(
  context: Context,
  { id, time }: Command,
  { createdAt: acceptedAt }: Receipt,
): CommandContext {
  return { ...context, acceptedAt, stamp: toStamp({ time, id, sender: senderOf(context), acceptedAt }) };
}

export async function commitStep(context: Context, { change, versions }: Step, ...more: Write[]): Promise<void> {
  const writes = [...withVersionsUpdate(change?.writes, versions), ...more];
  if (change) await commit(context, { ...change, writes });
  else if (writes.length > 0) await commitUnaudited(context.store, writes);
}

/** Throws what is no answer about the command: a fault, or a table that is busy. */
export function setbackOf(error: unknown, attempt: Attempt, lead?: string): CommandStatus {
  const isRefusal = error instanceof DirectoryError && (error.code !== "unavailable" || attempt.isLast);
  if (!isRefusal && !(error instanceof MissingError)) throw error;
  const isRetryable =
    error instanceof MissingError ||
    (error instanceof InvalidError &&
      attempt.number < ATTEMPTS_FOR_ORDER &&
      error.problems.every(({ rule }) => ORDER_RULES.includes(rule)));
  const { message } = error as Error;
  return {
    status: isRetryable && !attempt.isLast ? "pending" : "failed",
    reason: lead ? `${lead} ${message}` : message,
  };
}

export function report(run: Run, changes: Partial<Receipt>): Promise<Receipt> {
  const { store, now } = run.directory;
  return retrying(async () => {
    const stored = await readReceipt(store, run.name);
    if (stored && isFinal(stored)) return stored;
    const receipt = amended(receiptFor(run, stored), changes, now());
    await commitUnaudited(store, [receiptWrite(stored, receipt)]);
    return receipt;
  });
}
