/**
 * Runs commands from a system of record. They may arrive late, twice or out of order, with the same outcome.
 *
 * - `accept.ts` stores a command that came over HTTP. This file runs one when the queue delivers it, and `delivery.ts`
 *   decides whether it waits or fails. Its receipt (`receipt.ts`) keeps it from having a second effect.
 * - Each action has a file, such as `upsert-user.ts`, which makes a `CommandPlan` (`plan.ts`) and stores nothing.
 * - An action loads its record with the field versions of the name (`load.ts`), and sets only what no newer command has
 *   set (`merge-fields.ts`, `merge-assignments.ts`). A revocation also beats a less privileged sender's command.
 * - A deletion that arrives late keeps what newer commands have set (`late-deletion.ts`), and `repairs.ts` restores it.
 *
 * The rules that commands share with imports are in `../feeds` and `../runner/deferred.ts`.
 */

import type { Caller } from "../../model/caller.ts";
import { type Action, type Command, isFinal, type Receipt, type ReceiptName } from "../../model/command.ts";
import { DirectoryError } from "../../model/errors.ts";
import { readReceipt, readReceipts, receiptWrite } from "../../store/receipts.ts";
import type { Directory } from "../../store/store.ts";
import { usingReserve } from "../../store/table/deadline.ts";
import { findUser } from "../../store/users.ts";
import { refuseIfDenied } from "../runner/authorize.ts";
import { resolveOrganization, runAsCaller } from "../runner/context.ts";
import { type CommandContext, hasAuthority } from "../runner/deferred.ts";
import { assignRoles } from "./assign-roles.ts";
import { deactivateUser } from "./deactivate-user.ts";
import { deleteRole } from "./delete-role.ts";
import { deleteUser } from "./delete-user.ts";
import {
  type CommandRun,
  commitCommandPlan,
  type Delivery,
  receiptFor,
  statusAfterFailure,
  toCommandContext,
  updateReceipt,
} from "./delivery.ts";
import { type CommandPlan, REPEATED } from "./plan.ts";
import { amendReceipt, fingerprintOf, receiptName } from "./receipt.ts";
import { afterAssignment, makeRepairs } from "./repairs.ts";
import { upsertRole } from "./upsert-role.ts";
import { upsertUser } from "./upsert-user.ts";

function planAction(context: CommandContext, action: Action, isRepeat: boolean): Promise<CommandPlan> {
  switch (action.type) {
    case "user.upsert":
      return upsertUser(context, action, isRepeat);
    case "user.deactivate":
      return deactivateUser(context, action.username, isRepeat);
    case "user.delete":
      return deleteUser(context, action.username, isRepeat);
    case "role.upsert":
      return upsertRole(context, action.name, action.values, isRepeat);
    case "role.delete":
      return deleteRole(context, action.name, isRepeat);
    default:
      return assignRoles(context, action, isRepeat);
  }
}

/** Skips a command that another sender has sent. If that one is less privileged, it may still take access away. */
async function planCommand(context: CommandContext, command: Command, others: Receipt[]): Promise<CommandPlan> {
  const { action } = command;
  const repeats = others.filter((other) => isFinal(other) && other.fingerprint === fingerprintOf(command));
  for (const { stamp } of repeats) {
    const user = "username" in action && (await findUser(context.store, context.organizationId, action));
    if (!stamp || (await hasAuthority(context, stamp, context.stamp, user || undefined))) return REPEATED;
  }
  return planAction(context, action, repeats.length > 0);
}

/** The receipt is written with the change, so two deliveries of one id cannot both have an effect. */
function applyCommand(run: CommandRun): Promise<{ receipt: Receipt } & Pick<CommandPlan, "assigned">> {
  const { directory, caller, name, command, delivery } = run;
  return runAsCaller(directory, caller, async (callerContext) => {
    const { store, now } = callerContext;
    const [stored, all] = await Promise.all([
      readReceipt(store, name),
      readReceipts(store, name.organizationId, name.id),
    ]);
    const base = receiptFor(run, stored);
    if (isFinal(base) || base.repairs) return { receipt: base };
    const context = toCommandContext(callerContext, command, base);
    refuseIfDenied(context, "PostProvisioningEvent", {});
    const plan = await planCommand(context, command, all);
    const { status, reason = null, failure, repairs = [], assigned } = plan;
    const verdict = failure ? statusAfterFailure(failure, delivery, plan.reason) : { status, reason };
    const outcome = repairs.length > 0 ? ({ status: "pending", reason, repairs } as const) : verdict;
    const receipt = amendReceipt(base, { ...outcome, stamp: context.stamp }, now);
    await commitCommandPlan(context, plan, receiptWrite(stored, receipt));
    return { receipt, assigned };
  });
}

/** Runs a command as `sender`. With the status "pending", it is to be run again later. */
export async function runCommand(
  directory: Directory,
  sender: Caller,
  command: Command,
  delivery: Delivery,
): Promise<Receipt> {
  const caller = { ...sender, organizationId: command.organizationId ?? sender.organizationId, requestId: command.id };
  const name = receiptName(await resolveOrganization(directory.store, caller), caller, command.id);
  const run = { directory, caller, command, name, delivery };
  try {
    const applied = await applyCommand(run);
    const receipt = await afterAssignment(run, applied.receipt, applied.assigned);
    if (receipt.repairs) return await makeRepairs(run, receipt, receipt.repairs);
    return receipt.status === "pending" && delivery.isLast ? await updateReceipt(run, { status: "failed" }) : receipt;
  } catch (error) {
    return usingReserve(() => updateReceipt(run, statusAfterFailure(error, delivery)));
  }
}

/** Runs a command that `acceptCommand` has stored, as the caller who sent it. */
export async function runAccepted(directory: Directory, name: ReceiptName, delivery: Delivery): Promise<Receipt> {
  const receipt = await readReceipt(directory.store, name);
  if (receipt?.submission)
    return runCommand(directory, receipt.submission.caller, receipt.submission.command, delivery);
  if (receipt && isFinal(receipt)) return receipt;
  throw new DirectoryError("not-found", "No command with this id was accepted over HTTP.");
}
