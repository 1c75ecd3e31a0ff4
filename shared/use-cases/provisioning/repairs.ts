/** Puts back what newer commands had made, after a deletion that arrived late has swept it away. */

import type { HolderRepair, Receipt, Repair } from "../../model/command.ts";
import { LIMITS } from "../../model/limits.ts";
import { commitUnaudited } from "../../store/audit.ts";
import {
  dropFormerHolders,
  type FormerHolder,
  formerHolders,
  stopAwaitingHolders,
} from "../../store/former-holders.ts";
import { receiptWrite } from "../../store/receipts.ts";
import { readRoleSnapshot } from "../../store/role-snapshot.ts";
import { retrying } from "../../store/table/retry.ts";
import { holdBackFromUser } from "../feeds/hold-back.ts";
import { planRoleUpdate } from "../roles/change.ts";
import { asTarget, authorizePart } from "../runner/authorize.ts";
import { runAsCaller } from "../runner/context.ts";
import { type CommandContext, overrides, revokedMeanwhile } from "../runner/deferred.ts";
import { planUser } from "../users/plan.ts";
import type { CommandStatus, Run } from "./delivery.ts";
import { commitStep, forCommand, report, setbackOf } from "./delivery.ts";
import { openRole, openUser, readMark } from "./load.ts";
import { Memberships } from "./merge-assignments.ts";
import { DONE, MissingError, type Step } from "./plan.ts";
import { amended } from "./receipt.ts";
import { authorizeRoleSave, resolveJuniors, saveRole } from "./upsert-role.ts";
import { saveUser } from "./upsert-user.ts";

const KEPT = "What newer commands had set was kept.";
const NOT_ALL_BACK = "Deleted, but what newer commands had set is not all back.";

export type RecordRepair = Exclude<Repair, HolderRepair>;

async function restoreUser(
  context: CommandContext,
  { username, role }: Repair & { type: "user.restore" },
): Promise<Step> {
  const open = await openUser(context, username);
  const { user, versions, replace } = open;
  if (user ? role === undefined : !versions.upserted) return DONE;
  const roles = await Memberships.of(context, versions, user);
  await roles.restore(user && role);
  if (!user) return saveUser(context, open, versions, { roles: roles.draft }, roles);

  for (const { id } of roles.given) authorizePart(context, "AddUserRole", asTarget(user), { roleId: id });
  const revocations = await revokedMeanwhile(context, versions, user);
  const draft = await holdBackFromUser(context, user, { roles: roles.draft }, revocations);
  const { change } = await planUser(context, user, user, draft);
  return { ...DONE, change, versions: replace({ ...versions, ...roles.versions }) };
}

async function restoreRole(
  context: CommandContext,
  { name, junior }: Repair & { type: "role.restore" },
): Promise<Step> {
  const open = await openRole(context, name);
  const { role, versions, replace } = open;
  if (junior ? versions.fields.juniors !== junior.stamp : role || !versions.upserted) return DONE;
  authorizeRoleSave(context, open);
  if (!junior) return saveRole(context, open, versions, {});

  if (!role) throw new MissingError("role", name);
  const kept = (await context.snapshot.roles(role.juniors)).map(({ number }) => ({ number }));
  const juniors = [...kept, ...(await resolveJuniors(context, [{ name: junior.name }], junior.stamp))];
  return { ...DONE, change: (await planRoleUpdate(context, role, { juniors })).change, versions: replace(versions) };
}

export function planRepair(context: CommandContext, repair: RecordRepair): Promise<Step> {
  return repair.type === "user.restore" ? restoreUser(context, repair) : restoreRole(context, repair);
}

/**
 * Hands `restore` each former holder whom a newer command gave the role, for as long as `mayGoOn`. Returns the rest
 * of the walk, if there is any.
 */
export async function walkHolders(
  context: CommandContext,
  walk: HolderRepair,
  restore: (repair: RecordRepair) => Promise<boolean>,
  mayGoOn: () => boolean,
): Promise<HolderRepair | undefined> {
  const { store, organizationId, stamp } = context;
  const { name, number } = walk.role;
  const isOwed = async ({ user }: FormerHolder): Promise<boolean> => {
    const held = user && (await readMark(context, user, name))?.held;
    return held?.value === true && held.roleNumber === number && overrides(context, held.stamp, stamp, user);
  };

  let { after } = walk;
  for await (const holders of formerHolders(store, organizationId, number, after)) {
    const owed = await Promise.all(holders.map(isOwed));
    const spent: FormerHolder[] = [];
    let isStopped = false;
    for (const [at, holder] of holders.entries()) {
      isStopped = !mayGoOn();
      if (isStopped) break;
      const username = owed[at] && holder.user?.username;
      const isSpent = username ? await restore({ type: "user.restore", username, role: name }) : !holder.isInUse;
      if (isSpent) spent.push(holder);
      after = holder.position;
    }
    await dropFormerHolders(store, organizationId, number, spent);
    if (isStopped) return { ...walk, after };
  }
  await stopAwaitingHolders(store, organizationId, number);
  return undefined;
}

/** A deletion's walk over the holders may have missed an assignment that was stored just after it. So that one repairs itself. */
export async function afterAssignment(run: Run, receipt: Receipt, assigned: Step["assigned"]): Promise<Receipt> {
  if (!assigned?.roles.length) return receipt;
  const { directory, caller, command, name } = run;
  const { username, roles } = assigned;
  const numbers = roles.map(({ number }) => number);
  const live = await retrying(async () =>
    (await readRoleSnapshot(directory.store, name.organizationId)).roles(numbers),
  );
  const repairs = roles
    .filter((role) => !live.some(({ number }) => number === role.number))
    .map((role): Repair => ({ type: "user.restore", username, role: role.name }));
  if (repairs.length === 0) return receipt;
  const reopened = amended(receipt, { status: "pending", repairs, submission: { caller, command } }, directory.now());
  await commitUnaudited(directory.store, [receiptWrite(receipt, reopened)]);
  return reopened;
}

/** One that has to wait holds up no other. */
export async function makeRepairs(run: Run, receipt: Receipt, repairs: Repair[]): Promise<Receipt> {
  const { directory, caller, command, attempt } = run;
  const { hasTime = () => true } = attempt;
  const asSender = <Result>(work: (context: CommandContext) => Promise<Result>): Promise<Result> =>
    runAsCaller(directory, caller, (context) => work(forCommand(context, command, receipt)));
  const isDeletion = command.action.type.endsWith(".delete");
  const lead = isDeletion ? NOT_ALL_BACK : "A role was deleted as it was being assigned.";
  const left: Repair[] = [];
  let verdict: CommandStatus | undefined;
  let hasRepaired = receipt.reason !== null;

  const make = async (repair: RecordRepair): Promise<boolean> => {
    hasRepaired = true;
    try {
      await asSender(async (context) => commitStep(context, await planRepair(context, repair)));
      return true;
    } catch (error) {
      const setback = setbackOf(error, attempt, lead);
      left.push(repair);
      if (verdict?.status !== "pending") verdict = setback;
      return false;
    }
  };
  const mayGoOn = (): boolean => hasTime() && left.length < LIMITS.repairsPerCommand;
  for (const repair of repairs) {
    if (!hasTime()) left.push(repair);
    else if (repair.type !== "holders.restore") await make(repair);
    else {
      const rest = await asSender((context) => walkHolders(context, repair, make, mayGoOn));
      if (rest) left.push(rest);
    }
  }
  if (left.length === 0) return report(run, { status: "applied", reason: isDeletion && hasRepaired ? KEPT : null });
  verdict ??= { status: attempt.isLast ? "failed" : "pending", reason: `${lead} Time has run out.` };
  return report(run, { ...verdict, repairs: left });
}
