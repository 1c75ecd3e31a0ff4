import type { Receipt, ReceiptName } from "../model/command.ts";
import type { Store } from "./store.ts";
import { toItem } from "./table/item.ts";
import { key, range } from "./table/keys.ts";
import { expecting, type Write } from "./table/transaction.ts";

const SENDERS_READ = 20;

export function readReceipt(
  { table }: Store,
  { organizationId, id, sender }: ReceiptName,
): Promise<Receipt | undefined> {
  return table.get<Receipt>(key.command(organizationId, id, sender));
}

/** The receipts of all senders who have used this id. */
export function readReceipts({ table }: Store, organizationId: string, id: string): Promise<Receipt[]> {
  return table.list<Receipt>(range.commands(organizationId, id), SENDERS_READ);
}

export function receiptWrite(before: Receipt | undefined, after: Receipt): Write {
  const item = toItem(key.command(after.organizationId, after.id, after.sender), after, { revision: after.revision });
  return { put: item, expect: expecting(before) };
}
