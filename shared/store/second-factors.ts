import { newRevision } from "../model/ids.ts";
import type { User } from "../model/user.ts";
import type { Store } from "./store.ts";
import { toItem } from "./table/item.ts";
import { key } from "./table/keys.ts";
import { expecting, type Write } from "./table/transaction.ts";

/** Kept apart from the user, so that it is in no audit record and a sign-in changes no ETag. */
interface StoredFactor {
  /** The same as the id in the user's `secondFactor`. */
  id: string;
  sealedSecret: string;
  /** No code of this step or an earlier one is accepted. */
  spentStep?: number;
  revision: string;
}

/** Undefined too if the factor has been replaced since `user` was read. */
export async function readFactor({ table }: Store, user: User): Promise<StoredFactor | undefined> {
  const stored =
    user.secondFactor && (await table.get<StoredFactor>(key.secondFactor(user.organizationId, user.number)));
  return stored?.id === user.secondFactor?.id ? stored : undefined;
}

/** With `replaces`, it succeeds only while that is what is stored. */
export function factorWrite(user: User, factor: Omit<StoredFactor, "revision">, replaces?: StoredFactor): Write {
  const revision = newRevision();
  const put = toItem(key.secondFactor(user.organizationId, user.number), { ...factor, revision }, { revision });
  return { put, expect: replaces && expecting(replaces) };
}
