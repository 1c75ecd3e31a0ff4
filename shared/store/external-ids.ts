import { invalid, quote } from "../model/errors.ts";
import type { Role } from "../model/role.ts";
import type { User } from "../model/user.ts";
import type { RoleSnapshot } from "./role-snapshot.ts";
import type { Store } from "./store.ts";
import { toItem } from "./table/item.ts";
import { key, range } from "./table/keys.ts";
import type { Write } from "./table/transaction.ts";
import { findLinkedUser, type UserPointer } from "./users.ts";

/** A user's pointer is written with the user's other pointers. */
export function roleExternalIdWrites({ organizationId, number }: Role, before?: Role, after?: Role): Write[] {
  const [old, next] = [before?.externalId ?? null, after?.externalId ?? null];
  if (old === next) return [];
  const keyOf = (externalId: string) => key.externalId(organizationId, "role", externalId, number);
  return [
    ...(old === null ? [] : [{ delete: keyOf(old) }]),
    ...(next === null ? [] : [{ put: toItem(keyOf(next), number) }]),
  ];
}

async function readPointers<Pointer>(
  { table }: Store,
  organizationId: string,
  kind: "user" | "role",
  externalId: string,
  most: number,
): Promise<Pointer[]> {
  const pointers = await table.list<Pointer>(range.withExternalId(organizationId, kind, externalId), most + 1);
  if (pointers.length <= most) return pointers;
  throw invalid("filter", "limit", `matches more than ${most} ${kind}s with ${quote(externalId)}`);
}

/** Refuses if there are more than `most`. */
export async function findUsersByExternalId(
  store: Store,
  organizationId: string,
  externalId: string,
  most: number,
): Promise<User[]> {
  const pointers = await readPointers<UserPointer>(store, organizationId, "user", externalId, most);
  const users = await Promise.all(pointers.map((pointer) => findLinkedUser(store, organizationId, pointer)));
  return users.filter((user): user is User => user?.externalId === externalId);
}

export async function findRolesByExternalId(
  store: Store,
  snapshot: RoleSnapshot,
  externalId: string,
  most: number,
): Promise<Role[]> {
  const roles = await snapshot.roles(
    await readPointers<number>(store, snapshot.organizationId, "role", externalId, most),
  );
  return roles.filter((role) => role.externalId === externalId);
}
