import { DirectoryError } from "../../model/errors.ts";
import { LIMITS } from "../../model/limits.ts";
import { countWrites } from "../../store/counts.ts";
import type { Key } from "../../store/table/keys.ts";
import type { Write } from "../../store/table/transaction.ts";
import { type Change, commit } from "../runner/commit.ts";
import type { Context } from "../runner/context.ts";

/** DynamoDB takes 100 actions and 4 MB. The bytes are counted as JSON, which leaves room for what is added later. */
const TRANSACTION = { actions: 100, bytes: 3_500_000 };

export class TransactionTooLargeError extends DirectoryError {
  constructor() {
    super("too-large", "These users are too large to be changed together. Name fewer at a time.");
  }
}

/** A large audit record is stored in three items. The margin is for its envelope. */
function auditActions({ before, after }: Change): number {
  return Buffer.byteLength(JSON.stringify([before, after])) > LIMITS.recordBytes - 10_000 ? 3 : 1;
}

const nameOf = ({ pk, sk }: Key): string => JSON.stringify([pk, sk]);

/** Each check once. One user's change may rest on another staying as they are, such as the remaining administrator. */
function checksAmong(writes: Write[]): Write[] {
  const checks = new Map(writes.flatMap((write) => ("check" in write ? [[nameOf(write.check), write] as const] : [])));
  if (writes.some((write) => "put" in write && checks.has(nameOf(write.put)))) {
    throw new DirectoryError(
      "conflict",
      "This takes away an administrator, and changes the one who would remain. Send the two changes apart.",
    );
  }
  return [...checks.values()];
}

/**
 * Stores changes to the roles of several existing users in one transaction, which may touch an item only once.
 * `holders` is how far each role's count moves in all.
 */
export async function commitTogether(
  context: Context,
  changes: Change[],
  holders: ReadonlyMap<number, number>,
): Promise<void> {
  const all = changes.flatMap(({ writes }) => writes);
  const writes = [
    ...all.filter((write) => "put" in write || "delete" in write),
    ...checksAmong(all),
    ...countWrites(context.organizationId, 0, holders),
  ];
  const [first, ...others] = changes.map((change) => ({ ...change, writes: [] }));
  if (!first) return;
  const bytes = Buffer.byteLength(JSON.stringify([writes, first, others]));
  const actions = changes.reduce((count, change) => count + auditActions(change), writes.length);
  if (others.length > 0 && (actions > TRANSACTION.actions || bytes > TRANSACTION.bytes)) {
    throw new TransactionTooLargeError();
  }
  await commit(context, { ...first, writes }, ...others);
}
