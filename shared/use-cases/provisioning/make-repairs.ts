import type { Receipt, Repair } from "../../model/command.ts";
import { LIMITS } from "../../model/limits.ts";
import { commitUnaudited } from "../../store/audit.ts";
import { receiptWrite } from "../../store/receipts.ts";
import { readRoleSnapshot } from "../../store/role-snapshot.ts";
import { retrying } from "../../store/table/retry.ts";
import { runAsCaller } from "../runner/context.ts";
import type { CommandContext } from "../runner/deferred.ts";
import { type CommandStatus, commitStep, forCommand, type Run, report, setbackOf } from "./attempt.ts";
import { amended } from "./receipt.ts";
import { planRepair, type RecordRepair, walkHolders } from "./repairs.ts";
import type { Step } from "./step.ts";

const KEPT = "What newer commands had set was kept.";
const NOT_ALL_BACK = "Deleted, but what newer commands had set is not all back.";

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
