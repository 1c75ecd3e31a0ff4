import { EMPTY_LEDGER, fitted, type Ledger } from "../model/field-versions.ts";
import { newRevision } from "../model/ids.ts";
import { foldName } from "../model/text.ts";
import type { User } from "../model/user.ts";
import type { Policy } from "./role-snapshot.ts";
import { policyIsCurrent } from "./roles.ts";
import type { Store } from "./store.ts";
import { fromItem, type Item, toItem } from "./table/item.ts";
import { key } from "./table/keys.ts";
import type { Write } from "./table/transaction.ts";
import { userIsCurrent } from "./user-writes.ts";
import { findClaimant } from "./users.ts";

export interface LedgerName {
  organizationId: string;
  kind: "user" | "role";
  name: string;
}

export interface LedgerUpdate {
  /** It succeeds only while the ledger is as it was read. */
  write: Extract<Write, { put: Item }>;
  /** The same check of the record, for a step that does not write it: reads can see half of a transaction. */
  witness: Write;
}

export interface OpenLedger {
  ledger: Ledger;
  replace(next: Ledger): LedgerUpdate;
}

async function readItem({ table }: Store, { organizationId, kind, name }: LedgerName): Promise<Item | undefined> {
  return table.getItem(key.ledger(organizationId, kind, name));
}

export async function readLedger(store: Store, name: LedgerName): Promise<Ledger> {
  const item = await readItem(store, name);
  return item ? fromItem<Ledger>(item) : EMPTY_LEDGER;
}

async function open(store: Store, name: LedgerName, witness: Write): Promise<OpenLedger> {
  const item = await readItem(store, name);
  const expect = item?.revision ? { revision: item.revision } : "absent";
  return {
    ledger: item ? fromItem<Ledger>(item) : EMPTY_LEDGER,
    replace: (next) => ({ write: { put: ledgerItem(name, next), expect }, witness }),
  };
}

export async function openUserLedger(
  store: Store,
  organizationId: string,
  name: string,
): Promise<OpenLedger & { user: User | undefined }> {
  const claimant = await findClaimant(store, organizationId, name);
  const witness: Write = claimant
    ? userIsCurrent(claimant)
    : { check: key.user(organizationId, name), expect: "absent" };
  const user = claimant && foldName(claimant.username) === foldName(name) ? claimant : undefined;
  return { ...(await open(store, { organizationId, kind: "user", name }, witness)), user };
}

export function openRoleLedger(store: Store, policy: Policy, name: string): Promise<OpenLedger> {
  return open(store, { organizationId: policy.organizationId, kind: "role", name }, policyIsCurrent(policy));
}

function ledgerItem({ organizationId, kind, name }: LedgerName, ledger: Ledger): Item {
  return toItem(key.ledger(organizationId, kind, name), fitted(ledger), { revision: newRevision() });
}

/** Replaces whatever is stored. */
export function ledgerWrite(name: LedgerName, ledger: Ledger): Write {
  return { put: ledgerItem(name, ledger) };
}

/** `writes` without their own write of the ledger, for a command, which knows more of it. */
export function withLedger(writes: Write[], ledger: LedgerUpdate["write"] | undefined): Write[] {
  return ledger ? [...writes.filter((write) => !("put" in write) || write.put.pk !== ledger.put.pk), ledger] : writes;
}
