import type { Store } from "./store.ts";
import { fromItem } from "./table/item.ts";
import { range } from "./table/keys.ts";
import type { UserPointer } from "./users.ts";

/** The ids of a role's direct holders, thousands a query: no user is read. One whose level changes may come twice. */
export async function* holderIds({ table }: Store, organizationId: string, role: number): AsyncGenerator<string> {
  for await (const items of table.pages(range.holders(organizationId, role))) {
    yield* items.map((item) => fromItem<UserPointer>(item).id);
  }
}
