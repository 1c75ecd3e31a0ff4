import type { AuditRecord } from "../model/audit.ts";
import { LIMITS } from "../model/limits.ts";
import type { Store } from "./store.ts";
import { toItem } from "./table/item.ts";
import { indexKeys, key } from "./table/keys.ts";
import { transact, type Write } from "./table/transaction.ts";

/** An audit item. With `split`, its two states are too large for one item and stand in one each. */
export type StoredAudit = AuditRecord & { split?: true };

function auditWrites(record: AuditRecord): Write[] {
  const put = (stored: StoredAudit): Write => ({
    put: toItem(key.audit(record.id), stored, indexKeys.audit(record)),
    expect: "absent",
  });
  if (Buffer.byteLength(JSON.stringify(record)) <= LIMITS.recordBytes) return [put(record)];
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
