/**
 * How many users an organization has, and how many hold each role. Counts change in the user's own transaction, so
 * they are exact; each write picks a shard at random, so writes seldom meet. Roles share a few buckets, because an
 * item for each would not fit in a transaction.
 */
import { randomInt } from "node:crypto";
import type { Store } from "./store.ts";
import type { Item } from "./table/item.ts";
import { key, range } from "./table/keys.ts";
import type { Write } from "./table/transaction.ts";

const SHARDS = 32;
const ROLE_BUCKETS = 4;
const USERS = "users";

const bucketOf = (role: number): string => `roles${role % ROLE_BUCKETS}`;
const attributeOf = (role: number): string => `r${role}`;
/** Rises whenever the role gains or loses a holder, which its own revision does not show. */
const movesOf = (role: number): string => `m${role}`;

export function countWrites(organizationId: string, users: number, holders: ReadonlyMap<number, number>): Write[] {
  const buckets = new Map<string, Record<string, number>>(users === 0 ? [] : [[USERS, { [USERS]: users }]]);
  for (const [role, change] of holders) {
    buckets.set(bucketOf(role), { ...buckets.get(bucketOf(role)), [attributeOf(role)]: change, [movesOf(role)]: 1 });
  }
  const shard = randomInt(SHARDS);
  return [...buckets].map(([bucket, amounts]) => ({ add: key.counts(organizationId, bucket, shard), amounts }));
}

function sum(shards: Item[], attribute: string): number {
  return shards.reduce((total, shard) => total + Number(shard[attribute] ?? 0), 0);
}

export async function countUsers({ table }: Store, organizationId: string): Promise<number> {
  return sum(await table.items(range.counts(organizationId, USERS)), USERS);
}

/** Reads the counts of `roles` in one query. */
export async function readHolderCounts(
  { table }: Store,
  organizationId: string,
  roles: readonly number[],
): Promise<(role: number) => { holders: number; moves: number }> {
  const buckets = [...new Set(roles.map(bucketOf))];
  const shards = await table.items(range.counts(organizationId, buckets.length === 1 ? buckets[0] : undefined));
  return (role) => ({ holders: sum(shards, attributeOf(role)), moves: sum(shards, movesOf(role)) });
}

/** Keeps shards from growing with every role there ever was. It may fail: a deleted role's count is never read. */
export async function dropHolderCount({ table }: Store, organizationId: string, role: number): Promise<void> {
  const shards = await table.items(range.counts(organizationId, bucketOf(role))).catch(() => []);
  const removal = {
    UpdateExpression: "REMOVE #count, #moves",
    ExpressionAttributeNames: { "#count": attributeOf(role), "#moves": movesOf(role) },
  };
  await Promise.allSettled(
    shards.filter((shard) => attributeOf(role) in shard).map((shard) => table.update(shard, removal)),
  );
}
