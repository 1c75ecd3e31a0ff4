import { LIMITS } from "../../../shared/model/limits.ts";
import { allPages, type ReadByName } from "../../../shared/store/lists/page.ts";

export async function wholeList<Row, Item>(
  pagedAt: string,
  read: ReadByName<Row>,
  present: (row: Row) => Item,
): Promise<Item[]> {
  const refusal = `The list is too long for one call (${LIMITS.listRecords} records at most). Page it with GET ${pagedAt}.`;
  const items: Item[] = [];
  for await (const rows of allPages(read, LIMITS.listRecords, refusal)) items.push(...rows.map(present));
  return items;
}
