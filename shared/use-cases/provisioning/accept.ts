import type { Caller } from "../../model/caller.ts";
import type { Command, Receipt } from "../../model/command.ts";
import { DirectoryError } from "../../model/errors.ts";
import { commitUnaudited } from "../../store/audit.ts";
import { readReceipt, readReceipts, receiptWrite } from "../../store/receipts.ts";
import type { Directory } from "../../store/store.ts";
import { authorize, refuseIfDenied } from "../runner/authorize.ts";
import { runAsCaller } from "../runner/context.ts";
import { requireAllowance } from "../runner/write-allowance.ts";
import { isPermittedRevocation } from "./is-revocation.ts";
import { amended, fingerprintOf, newReceipt, receiptName } from "./receipt.ts";

/**
 * Stores a command with its caller, to be run later with the rights that the caller then has. An id that is known gets
 * its receipt again, unless it has failed: then the new command takes its place.
 */
export function acceptCommand(directory: Directory, sender: Caller, command: Command): Promise<Receipt> {
  const caller = { ...sender, organizationId: command.organizationId ?? sender.organizationId };
  return runAsCaller(directory, caller, async (context) => {
    const { store, organizationId, now } = context;
    refuseIfDenied(context, "PostProvisioningEvent", {});
    if (caller.overLimit && !(await isPermittedRevocation(context, command.action))) requireAllowance(caller);
    const name = receiptName(organizationId, caller, command.id);
    const stored = await readReceipt(store, name);
    if (stored && stored.status !== "failed") return stored;
    const repairs = stored?.fingerprint === fingerprintOf(command) ? stored.repairs : undefined;
    const more = { submission: { caller: { ...caller, overLimit: undefined }, command }, repairs };
    const receipt = amended(newReceipt(name, command, now), more, now);
    await commitUnaudited(store, [receiptWrite(stored, receipt)]);
    return receipt;
  });
}

/** The caller's own, which needs no permission, or else the latest of any sender. */
export function getReceipt(directory: Directory, caller: Caller, id: string): Promise<Receipt> {
  return runAsCaller(directory, caller, async (context) => {
    const { store, organizationId } = context;
    const own = await readReceipt(store, receiptName(organizationId, caller, id));
    if (own) refuseIfDenied(context, "GetProvisioningEvent", {});
    else authorize(context, "GetProvisioningEvent");
    const receipt =
      own ?? (await readReceipts(store, organizationId, id)).toSorted((a, b) => b.updatedAt - a.updatedAt)[0];
    if (!receipt) throw new DirectoryError("not-found", "There is no such provisioning event.");
    return receipt;
  });
}
