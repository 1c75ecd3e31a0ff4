import { refuseIfDenied } from "../acting/authorize.ts";
import { commit } from "../acting/commit.ts";
import { act, type Context, resolveOrganization } from "../acting/context.ts";
import { type CommandContext, hasAuthority } from "../acting/deferred.ts";
import { senderOf } from "../acting/seniority.ts";
import type { Directory } from "../directory.ts";
import { DirectoryError, type FieldRule, InvalidError } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import type { Caller } from "../model/caller.ts";
import { type Action, type Command, isFinal, type Receipt, type ReceiptName, type Repair } from "../model/command.ts";
import { toStamp } from "../model/stamp.ts";
import { withLedger } from "../store/ledgers.ts";
import { readPolicy } from "../store/policy.ts";
import { readReceipt, readReceipts, receiptWrite } from "../store/receipts.ts";
import { retrying } from "../store/retry.ts";
import { transact, type Write } from "../store/transaction.ts";
import { findUser } from "../store/users.ts";
import { assignRoles } from "./assign-roles.ts";
import { deactivateUser } from "./deactivate-user.ts";
import { deleteRole } from "./delete-role.ts";
import { deleteUser } from "./delete-user.ts";
import { amended, fingerprintOf, newReceipt, receiptName } from "./receipt.ts";
import { planRepair, type RecordRepair, walkHolders } from "./repairs.ts";
import { MissingError, REPEATED, type Step } from "./step.ts";
import { upsertRole } from "./upsert-role.ts";
import { upsertUser } from "./upsert-user.ts";

/** A command that is just behind this one may clear these, so they get a few more attempts. */
const ORDER_RULES: FieldRule[] = ["cycle", "junior-level", "holder-level"];
const ATTEMPTS_FOR_ORDER = 4;

const KEPT = "What newer commands had set was kept.";
const NOT_ALL_BACK = "Deleted, but what newer commands had set is not all back.";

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

interface Run {
  directory: Directory;
  caller: Caller;
  name: ReceiptName;
  command: Command;
  attempt: Attempt;
}

type Verdict = Pick<Receipt, "status" | "reason">;

/** A dead letter that is replayed keeps its time of acceptance. Another command under the same id does not. */
function receiptFor({ directory, name, command, attempt }: Run, stored: Receipt | undefined): Receipt {
  const fresh = newReceipt(name, command, attempt.sentAt ?? directory.now());
  return stored && (stored.status !== "failed" || stored.fingerprint === fresh.fingerprint) ? stored : fresh;
}

function forCommand(context: Context, { id, time }: Command, { createdAt: acceptedAt }: Receipt): CommandContext {
  return { ...context, acceptedAt, stamp: toStamp({ time, id, sender: senderOf(context), acceptedAt }) };
}

function planAction(context: CommandContext, action: Action, isRepeat: boolean): Promise<Step> {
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

/** A command that another sender has sent is skipped. If that one has less authority, it may still take access away. */
async function stepFor(context: CommandContext, command: Command, others: Receipt[]): Promise<Step> {
  const { action } = command;
  const repeats = others.filter((other) => isFinal(other) && other.fingerprint === fingerprintOf(command));
  for (const { stamp } of repeats) {
    const user = "username" in action && (await findUser(context.store, context.organizationId, action));
    if (!stamp || (await hasAuthority(context, stamp, context.stamp, user || undefined))) return REPEATED;
  }
  return planAction(context, action, repeats.length > 0);
}

async function commitStep(context: Context, { change, ledger }: Step, ...more: Write[]): Promise<void> {
  const own = change ? withLedger(change.writes, ledger?.write) : ledger ? [ledger.write, ledger.witness] : [];
  const writes = [...own, ...more];
  if (change) await commit(context, { ...change, writes });
  else if (writes.length > 0) await transact(context.store.table, writes);
}

/** Throws what is no answer about the command: a fault, or a table that is busy. */
function setbackOf(error: unknown, attempt: Attempt, lead?: string): Verdict {
  const isRefusal = error instanceof DirectoryError && (error.code !== "unavailable" || attempt.isLast);
  if (!isRefusal && !(error instanceof MissingError)) throw error;
  const mayPass =
    error instanceof MissingError ||
    (error instanceof InvalidError &&
      attempt.number < ATTEMPTS_FOR_ORDER &&
      error.problems.every(({ rule }) => ORDER_RULES.includes(rule)));
  const { message } = error as Error;
  return { status: mayPass && !attempt.isLast ? "pending" : "failed", reason: lead ? `${lead} ${message}` : message };
}

/** The receipt is written with the change, so two deliveries of one id cannot both have an effect. */
function apply(run: Run): Promise<{ receipt: Receipt } & Pick<Step, "assigned">> {
  const { directory, caller, name, command, attempt } = run;
  return act(directory, caller, async (entered) => {
    const { store, now } = entered;
    const [stored, all] = await Promise.all([
      readReceipt(store, name),
      readReceipts(store, name.organizationId, name.id),
    ]);
    if (stored && (isFinal(stored) || stored.repairs)) return { receipt: stored };
    const base = receiptFor(run, stored);
    const context = forCommand(entered, command, base);
    refuseIfDenied(context, "PostProvisioningEvent", {});
    const step = await stepFor(context, command, all);
    const { status, reason = null, setback, repairs = [], assigned } = step;
    const verdict = setback ? setbackOf(setback, attempt, step.reason) : { status, reason };
    const outcome = repairs.length > 0 ? ({ status: "pending", reason, repairs } as const) : verdict;
    const receipt = amended(base, { ...outcome, stamp: context.stamp }, now);
    await commitStep(context, step, receiptWrite(stored, receipt));
    return { receipt, assigned };
  });
}

function report(run: Run, changes: Partial<Receipt>): Promise<Receipt> {
  const { store, now } = run.directory;
  return retrying(async () => {
    const stored = await readReceipt(store, run.name);
    if (stored && isFinal(stored)) return stored;
    const receipt = amended(receiptFor(run, stored), changes, now());
    await transact(store.table, [receiptWrite(stored, receipt)]);
    return receipt;
  });
}

/** A deletion's walk over the holders may have missed an assignment that was stored just after it. So that one repairs itself. */
async function afterAssignment(run: Run, receipt: Receipt, assigned: Step["assigned"]): Promise<Receipt> {
  if (!assigned?.roles.length) return receipt;
  const { directory, caller, command, name } = run;
  const { username, roles } = assigned;
  const numbers = roles.map(({ number }) => number);
  const live = await retrying(async () => (await readPolicy(directory.store, name.organizationId)).roles(numbers));
  const repairs = roles
    .filter((role) => !live.some(({ number }) => number === role.number))
    .map((role): Repair => ({ type: "user.restore", username, role: role.name }));
  if (repairs.length === 0) return receipt;
  const reopened = amended(receipt, { status: "pending", repairs, submission: { caller, command } }, directory.now());
  await transact(directory.store.table, [receiptWrite(receipt, reopened)]);
  return reopened;
}

/** One that has to wait holds up no other. */
async function makeRepairs(run: Run, receipt: Receipt, repairs: Repair[]): Promise<Receipt> {
  const { directory, caller, command, attempt } = run;
  const { hasTime = () => true } = attempt;
  const asSender = <Result>(work: (context: CommandContext) => Promise<Result>): Promise<Result> =>
    act(directory, caller, (context) => work(forCommand(context, command, receipt)));
  const isDeletion = command.action.type.endsWith(".delete");
  const lead = isDeletion ? NOT_ALL_BACK : "A role was deleted as it was being assigned.";
  const left: Repair[] = [];
  let verdict: Verdict | undefined;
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

/** Runs a command as `sender`. With the status "pending", it is to be run again later. */
export async function runCommand(
  directory: Directory,
  sender: Caller,
  command: Command,
  attempt: Attempt,
): Promise<Receipt> {
  const caller = { ...sender, organizationId: command.organizationId ?? sender.organizationId, requestId: command.id };
  const name = receiptName(await resolveOrganization(directory.store, caller), caller, command.id);
  const run = { directory, caller, command, name, attempt };
  try {
    const applied = await apply(run);
    const receipt = await afterAssignment(run, applied.receipt, applied.assigned);
    if (receipt.repairs) return await makeRepairs(run, receipt, receipt.repairs);
    return receipt.status === "pending" && attempt.isLast ? await report(run, { status: "failed" }) : receipt;
  } catch (error) {
    return report(run, setbackOf(error, attempt));
  }
}

/** Runs a command that `acceptCommand` has stored, as the caller who sent it. */
export async function runAccepted(directory: Directory, name: ReceiptName, attempt: Attempt): Promise<Receipt> {
  const receipt = await readReceipt(directory.store, name);
  if (receipt?.submission) return runCommand(directory, receipt.submission.caller, receipt.submission.command, attempt);
  if (receipt && isFinal(receipt)) return receipt;
  throw new DirectoryError("not-found", "No command with this id was accepted over HTTP.");
}
