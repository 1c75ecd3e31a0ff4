import { type FieldVersions, NO_VERSIONS, trimToFit } from "../model/field-versions.ts";
import { newRevision } from "../model/ids.ts";
import { foldName } from "../model/text.ts";
import type { User } from "../model/user.ts";
import type { RoleSnapshot } from "./role-snapshot.ts";
import { snapshotIsCurrent } from "./roles.ts";
import type { Store } from "./store.ts";
import { fromItem, type Item, toItem } from "./table/item.ts";
import { type Key, key } from "./table/keys.ts";
import type { Write } from "./table/transaction.ts";
import { userIsCurrent } from "./user-writes.ts";
import { findHandleOwner } from "./users.ts";

interface VersionsKey {
  organizationId: string;
  kind: "user" | "role";
  name: string;
}

export interface VersionsUpdate {
  /** It succeeds only while the field versions are as they were read. */
  write: Extract<Write, { put: Item }>;
  /** Checks the user or role too, for a command that does not write it: a read can see half of a transaction. */
  recordCheck: Write;
}

export interface LoadedVersions {
  versions: FieldVersions;
  replace(next: FieldVersions): VersionsUpdate;
}

function keyOf({ organizationId, kind, name }: VersionsKey): Key {
  return key.fieldVersions(organizationId, kind, name);
}

export async function readFieldVersions({ table }: Store, name: VersionsKey): Promise<FieldVersions> {
  return (await table.get<FieldVersions>(keyOf(name))) ?? NO_VERSIONS;
}

async function load(store: Store, name: VersionsKey, recordCheck: Write): Promise<LoadedVersions> {
  const item = await store.table.getItem(keyOf(name));
  const expect = item?.revision ? { revision: item.revision } : "absent";
  return {
    versions: item ? fromItem<FieldVersions>(item) : NO_VERSIONS,
    replace: (next) => ({ write: { put: versionsItem(name, next), expect }, recordCheck }),
  };
}

export async function loadUserVersions(
  store: Store,
  organizationId: string,
  name: string,
): Promise<LoadedVersions & { user: User | undefined }> {
  const owner = await findHandleOwner(store, organizationId, name);
  const recordCheck: Write = owner ? userIsCurrent(owner) : { check: key.user(organizationId, name), expect: "absent" };
  const user = owner && foldName(owner.username) === foldName(name) ? owner : undefined;
  return { ...(await load(store, { organizationId, kind: "user", name }, recordCheck)), user };
}

export function loadRoleVersions(store: Store, snapshot: RoleSnapshot, name: string): Promise<LoadedVersions> {
  return load(store, { organizationId: snapshot.organizationId, kind: "role", name }, snapshotIsCurrent(snapshot));
}

function versionsItem(name: VersionsKey, versions: FieldVersions): Item {
  return toItem(keyOf(name), trimToFit(versions), { revision: newRevision() });
}

/** Replaces whatever is stored. */
export function versionsWrite(name: VersionsKey, versions: FieldVersions): Write {
  return { put: versionsItem(name, versions) };
}

/**
 * The writes of a record's change, if there is one, and of `update`. A command knows more of the field versions than
 * the change does, so its update replaces the change's own.
 */
export function withVersionsUpdate(recordWrites: Write[] | undefined, update: VersionsUpdate | undefined): Write[] {
  if (!update) return recordWrites ?? [];
  if (!recordWrites) return [update.write, update.recordCheck];
  return [...recordWrites.filter((write) => !("put" in write) || write.put.pk !== update.write.put.pk), update.write];
}
