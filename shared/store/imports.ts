import type { ImportJob, JobName, Problem, RowResult } from "../model/import-job.ts";
import type { Store } from "./store.ts";
import { fromItem, type Item, toItem } from "./table/item.ts";
import { indexKeys, key, range } from "./table/keys.ts";
import { StaleError } from "./table/retry.ts";
import { expecting, transact, type Write } from "./table/transaction.ts";

const DAY_MS = 86_400_000;
const JOB_KEPT_MS = 90 * DAY_MS;
/** Longer than the file is kept. Once that is gone, no row can be run again. */
const ROW_RESULT_KEPT_MS = 61 * DAY_MS;
/** This many fit in an item, even if each is as long as a problem can be. */
const PROBLEMS_PER_ITEM = 100;

interface StoredProblems {
  first: number;
  problems: Problem[];
}

/** The stored format calls `storedAhead` `stragglers`. */
type StoredJob = Omit<ImportJob, "storedAhead"> & { stragglers?: ImportJob["storedAhead"] };

export function toJob(item: Item): ImportJob {
  const { stragglers, ...job } = fromItem<StoredJob>(item);
  return { ...job, storedAhead: stragglers };
}

export async function readJob({ table }: Store, { organizationId, id }: JobName): Promise<ImportJob | undefined> {
  const item = await table.getItem(key.importJob(organizationId, id));
  return item && toJob(item);
}

/** Stores `after` and the errors that it adds. False if somebody else has replaced `before`. */
export async function replaceJob(
  store: Store,
  before: ImportJob | undefined,
  after: ImportJob,
  problems: Problem[] = [],
): Promise<boolean> {
  const { organizationId, id, revision, createdAt } = after;
  const discardAfter = createdAt + JOB_KEPT_MS;
  const listed = indexKeys.collection("IMPORTS", organizationId, { createdAt, id, name: id });
  const { storedAhead, ...rest } = after;
  const job: StoredJob = { ...rest, stragglers: storedAhead };
  const item = toItem(key.importJob(organizationId, id), job, { revision, discardAfter, ...listed });
  const writes: Write[] = [{ put: item, expect: expecting(before) }];
  for (let at = 0; at < problems.length; at += PROBLEMS_PER_ITEM) {
    const first = (before?.errorCount ?? 0) + at;
    const stored: StoredProblems = { first, problems: problems.slice(at, at + PROBLEMS_PER_ITEM) };
    writes.push({ put: toItem(key.importErrors(organizationId, id, first), stored, { discardAfter }) });
  }
  try {
    await transact(store.table, writes);
    return true;
  } catch (error) {
    // A transaction is also cancelled by throttling, or because an earlier try of it has committed. The stored job
    // tells which.
    const current = error instanceof StaleError ? await readJob(store, after) : before;
    if (current?.revision === before?.revision) throw error;
    return current?.revision === revision;
  }
}

/** Up to `limit` of a job's errors, from the one with the number `offset`. */
export async function readProblems(
  { table }: Store,
  job: ImportJob,
  offset: number,
  limit: number,
): Promise<Problem[]> {
  const { organizationId, id, errorCount } = job;
  const end = Math.min(offset + limit, errorCount);
  const found: Problem[] = [];
  if (offset >= end) return found;
  const earlier = offset - PROBLEMS_PER_ITEM;
  const after = earlier < 0 ? undefined : key.importErrors(organizationId, id, earlier).sk;
  for await (const items of table.pages(range.importErrors(organizationId, id), { after })) {
    for (const { first, problems } of items.map((item) => fromItem<StoredProblems>(item))) {
      found.push(...problems.slice(Math.max(0, offset - first), end - first));
      if (first + problems.length >= end) return found;
    }
  }
  return found;
}

/** Goes into a row's own transaction, so that the row is stored at most once and its outcome is never lost. */
export function rowResultWrite({ organizationId, id, createdAt }: ImportJob, row: number, result: RowResult): Write {
  const item = toItem(key.importedRow(organizationId, id, row), result, {
    discardAfter: createdAt + ROW_RESULT_KEPT_MS,
  });
  return { put: item, expect: "absent" };
}

export function readRowResult(
  { table }: Store,
  { organizationId, id }: JobName,
  row: number,
): Promise<RowResult | undefined> {
  return table.get<RowResult>(key.importedRow(organizationId, id, row));
}
