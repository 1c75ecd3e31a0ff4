import { DirectoryError } from "../../model/errors.ts";
import type { ImportJob, RowResult } from "../../model/import-job.ts";
import { readRowResult, rowResultWrite } from "../../store/imports.ts";
import type { Sandbox } from "../../store/sandbox.ts";
import type { Directory } from "../../store/store.ts";
import { type TransactionQueue, transactionQueue } from "../../store/table/transaction-queue.ts";
import { refuseIfDenied } from "../runner/authorize.ts";
import { commit, outcomeOf } from "../runner/commit.ts";
import { runAsCaller } from "../runner/context.ts";
import { isRole, type Row } from "./groups.ts";
import { asRefusal, type RowPlan } from "./plan.ts";
import { planRoleRow } from "./plan-role.ts";
import { planUserRow } from "./plan-user.ts";

export interface ImportRun {
  directory: Directory;
  job: ImportJob;
  timeZone: string;
  /** For a dry run, whose `directory` reads through it. */
  sandbox: Sandbox | undefined;
}

export interface AppliedRow {
  row: Row;
  result: RowResult | DirectoryError;
}

function describePart({ reword }: Row, { stored, refusal }: NonNullable<RowPlan["partial"]>): string {
  const reworded = reword?.(refusal);
  return `${stored} ${(reworded instanceof Error ? reworded : refusal).message}`;
}

/** An error of the row is returned as its result. An error of the caller or the table is thrown. */
function tryRow(
  { directory, job, timeZone, sandbox }: ImportRun,
  row: Row,
  enqueue: TransactionQueue,
): Promise<AppliedRow["result"]> {
  const { record, index } = row;
  if (record instanceof DirectoryError) return Promise.resolve(record);
  let hasTried = false;
  return runAsCaller(directory, job.caller, async (callerContext) => {
    const context = { ...callerContext, acceptedAt: job.createdAt };
    refuseIfDenied(context, "PostImport", {});
    const stored = hasTried && (await readRowResult(context.store, job, index));
    if (stored) return stored;
    const planning =
      record.kind === "role"
        ? planRoleRow(context, record)
        : planUserRow(context, record, { timeZone, dryRun: job.dryRun });
    const plan = await planning.catch(asRefusal);
    if (plan instanceof DirectoryError) return plan;

    const { change, notes, partial } = plan;
    const result = { outcome: outcomeOf(change), notes, refusal: partial && describePart(row, partial) };
    // Later rows depend on roles, and not on users.
    if (change && record.kind === "role") sandbox?.pretend(change.writes);
    if (!change || sandbox) return result;
    hasTried = true;
    const writes = [...change.writes, rowResultWrite(job, index, result)];
    await enqueue(writes, () => commit(context, { ...change, writes }));
    return result;
  });
}

/** A row that now changes nothing, or is refused, may have been stored by a worker that died before counting it. */
async function applyRow(run: ImportRun, row: Row, enqueue: TransactionQueue): Promise<AppliedRow> {
  const result = await tryRow(run, row, enqueue);
  const isCertain = run.sandbox || result === row.record || ("outcome" in result && result.outcome !== "unchanged");
  const known = isCertain ? result : ((await readRowResult(run.directory.store, run.job, row.index)) ?? result);
  return { row, result: "refusal" in known && known.refusal ? new DirectoryError("conflict", known.refusal) : known };
}

/** Users go side by side, so that their reads share round trips. Nothing is still in flight when this ends. */
export async function applyGroup(run: ImportRun, rows: Row[]): Promise<AppliedRow[]> {
  const enqueue = transactionQueue();
  if (rows.some(isRole)) {
    const applied: AppliedRow[] = [];
    for (const row of rows) applied.push(await applyRow(run, row, enqueue));
    return applied;
  }
  const running = rows.map((row) => applyRow(run, row, enqueue));
  await Promise.allSettled(running);
  return Promise.all(running);
}
