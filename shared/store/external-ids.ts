import type { Role } from "../model/role.ts";
import type { User } from "../model/user.ts";
import type { RoleSnapshot } from "./role-snapshot.ts";
import type { Store } from "./store.ts";
import { toItem } from "./table/item.ts";
import { key, range } from "./table/keys.ts";
import type { Write } from "./table/transaction.ts";
import { type UserPointer, usersAt } from "./users.ts";

/** Only for roles: `userWrites` writes a user's pointer together with the user's other pointers. */
export function roleExternalIdWrites({ organizationId, number }: Role, before?: Role, after?: Role): Write[] {
  const [old, next] = [before?.externalId ?? null, after?.externalId ?? null];
  if (old === next) return [];
  const keyOf = (externalId: string) => key.externalId(organizationId, "role", externalId, number);
  return [
    ...(old === null ? [] : [{ delete: keyOf(old) }]),
    ...(next === null ? [] : [{ put: toItem(keyOf(next), number) }]),
  ];
}

/** Undefined if there are more than `most`. */
export async function findUsersByExternalId(
  store: Store,
  organizationId: string,
  externalId: string,
  most: number,
): Promise<User[] | undefined> {
  const pointers = await store.table.list<UserPointer>(
    range.withExternalId(organizationId, "user", externalId),
    most + 1,
  );
  if (pointers.length > most) return undefined;
  return (await usersAt(store, pointers)).filter((user) => user.externalId === externalId);
}

/** Undefined if there are more than `most`. */
export async function findRolesByExternalId(
  { table }: Store,
  snapshot: RoleSnapshot,
  externalId: string,
  most: number,
): Promise<Role[] | undefined> {
  const numbers = await table.list<number>(range.withExternalId(snapshot.organizationId, "role", externalId), most + 1);
  if (numbers.length > most) return undefined;
  return (await snapshot.roles(numbers)).filter((role) => role.externalId === externalId);
}
