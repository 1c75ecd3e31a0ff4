import { isUserRevocation, userChanges } from "../../guard/revocation.ts";
import type { Caller } from "../../model/caller.ts";
import type { Action, Command, Receipt } from "../../model/command.ts";
import { DirectoryError } from "../../model/errors.ts";
import type { User } from "../../model/user.ts";
import { exceeds } from "../../model/validity.ts";
import { applyFields } from "../../model/vendor-data.ts";
import { commitUnaudited } from "../../store/audit.ts";
import { readReceipt, readReceipts, receiptWrite } from "../../store/receipts.ts";
import { findRole } from "../../store/roles.ts";
import type { Directory } from "../../store/store.ts";
import { findUser } from "../../store/users.ts";
import { findRoles } from "../roles/get.ts";
import { asTarget, authorize, authorizePart, permits, refuseIfDenied } from "../runner/authorize.ts";
import { type Context, runAsCaller } from "../runner/context.ts";
import { requireAllowance, requireMetered } from "../runner/write-allowance.ts";
import { writeParametersOf } from "../users/change.ts";
import { amendReceipt, fingerprintOf, newReceipt, receiptName } from "./receipt.ts";

type Upsert = Extract<Action, { type: "user.upsert" }>;

/** A feed sends the whole record, so it is compared with the stored one. Suspending again counts too. */
async function onlyRevokes(context: Context, before: User, { values, roles }: Upsert): Promise<boolean> {
  const { passwordHash, ...fields } = values;
  const held = before.assignments.map(({ role }) => role);
  const kept = roles ? (await findRoles(context, roles)).map((role) => role?.number) : held;
  if (passwordHash !== undefined || kept.some((role) => role === undefined || !held.includes(role))) return false;
  const after = {
    ...applyFields(before, fields),
    assignments: before.assignments.filter(({ role }) => kept.includes(role)),
  };
  const suspendsAgain = values.status !== undefined && values.status !== "active";
  return isUserRevocation(before, after) || (suspendsAgain && userChanges(before, after).length === 0);
}

/**
 * Whether a command only takes access away, and the caller has the permission for it. Sending a command needs no
 * permission, so without the second test anybody could flood the queue past the limit on writes.
 */
async function isPermittedRevocation(context: Context, action: Action): Promise<boolean> {
  const { store, organizationId, snapshot } = context;
  if (action.type === "role.upsert") return false;
  if (action.type === "role.delete") {
    const role = await findRole(store, snapshot, { name: action.name });
    return permits(() => authorize(context, "DeleteRole", { roleId: role?.id }));
  }

  const { username } = action;
  const user = await findUser(store, organizationId, { username });
  const target = user ? asTarget(user) : { username };
  switch (action.type) {
    case "user.delete":
      return permits(() => authorize(context, "DeleteUser", target));
    case "user.deactivate":
      return permits(() => authorizePart(context, "SuspendUser", { ...target, status: "inactive" }));
    case "role.assign":
      return (await findRoles(context, action.roles)).every((role) => {
        const held = user?.assignments.find((each) => each.role === role?.number);
        const shortens = held && exceeds(held, action.window) && !exceeds(action.window, held);
        return shortens && permits(() => authorizePart(context, "AddUserRole", target, { roleId: role?.id }));
      });
    case "role.unassign":
      return (await findRoles(context, action.roles)).every((role) =>
        permits(() => authorizePart(context, "RemoveUserRole", target, { roleId: role?.id })),
      );
    case "user.upsert": {
      const isPermitted = permits(() =>
        authorize(context, "PutUser", { ...target, ...writeParametersOf(action.values, user) }),
      );
      return isPermitted && user !== undefined && onlyRevokes(context, user, action);
    }
  }
}

/**
 * Stores a command with its caller, to be run later with the rights that the caller then has. An id that is known gets
 * its receipt again, unless it has failed: then the new command takes its place.
 */
export function acceptCommand(directory: Directory, sender: Caller, command: Command): Promise<Receipt> {
  const caller = { ...sender, organizationId: command.organizationId ?? sender.organizationId };
  return runAsCaller(directory, caller, async (context) => {
    const { store, organizationId, now } = context;
    refuseIfDenied(context, "PostProvisioningEvent", {});
    requireMetered(caller);
    if (caller.overLimit && !(await isPermittedRevocation(context, command.action))) requireAllowance(caller);
    const name = receiptName(organizationId, caller, command.id);
    const stored = await readReceipt(store, name);
    if (stored && stored.status !== "failed") return stored;
    const repairs = stored?.fingerprint === fingerprintOf(command) ? stored.repairs : undefined;
    const more = { submission: { caller: { ...caller, overLimit: undefined }, command }, repairs };
    const receipt = amendReceipt(newReceipt(name, command, now), more, now);
    await commitUnaudited(store, [receiptWrite(stored, receipt)]);
    return receipt;
  });
}

/** The caller's own receipt, which needs no permission, or else the latest receipt of any sender. */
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
