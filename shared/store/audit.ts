import type { AuditRecord } from "../model/audit.ts";
import { LIMITS } from "../model/limits.ts";
import { bytesOf } from "../model/text.ts";
import type { Store } from "./store.ts";
import { toItem } from "./table/item.ts";
import { indexKeys, key } from "./table/keys.ts";
import { transact, type Write } from "./table/transaction.ts";

/** DynamoDB takes 100 actions and 4 MB. The bytes are counted as JSON, which leaves room for what is added later. */
const TRANSACTION = { actions: 100, bytes: 3_500_000 };

/** An audit item. With `split`, `before` and `after` were too large for it, and each has an item of its own. */
export type StoredAudit = AuditRecord & { split?: true };

function auditWrites(record: AuditRecord): Write[] {
  const put = (stored: StoredAudit): Write => ({
    put: toItem(key.audit(record.id), stored, indexKeys.audit(record)),
    expect: "absent",
  });
  if (bytesOf(record) <= LIMITS.recordBytes) return [put(record)];
  return [
    put({ ...record, before: null, after: null, split: true }),
    ...(["before", "after"] as const).map((part) => ({ put: toItem(key.audit(record.id, part), record[part]) })),
  ];
}

/** The only way to change the directory: the writes and their audit records are stored together or not at all. */
export function commitAudited(
  { table }: Store,
  writes: Write[],
  records: [AuditRecord, ...AuditRecord[]],
): Promise<void> {
  return transact(table, [...writes, ...records.flatMap(auditWrites)], key.audit(records[0].id));
}

/** For what is no change of the directory: receipts, field versions and spent one-time codes. */
export function commitUnaudited({ table }: Store, writes: Write[]): Promise<void> {
  return transact(table, writes);
}

/** Whether `commitAudited` could store `writes` with an audit record for each of `changes`. */
export function fitsInOneTransaction(writes: Write[], changes: { before?: object; after?: object }[]): boolean {
  // A large audit record is stored in three items. The margin is for its envelope.
  const auditItems = changes.map(({ before, after }) =>
    bytesOf([before, after]) > LIMITS.recordBytes - 10_000 ? 3 : 1,
  );
  const actions = auditItems.reduce((sum, items) => sum + items, writes.length);
  return actions <= TRANSACTION.actions && bytesOf([writes, changes]) <= TRANSACTION.bytes;
}
