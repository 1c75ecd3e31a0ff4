import { DirectoryError } from "../../model/errors.ts";
import { LIMITS } from "../../model/limits.ts";
import { FIRST_CURSOR } from "./cursor.ts";
import type { Page } from "./page.ts";

export type ReadByName<Row> = (query: { limit: number; order: "name"; cursor: string }) => Promise<Page<Row>>;

/** For an API whose lists have no pages: one of more than `most` records is refused with `refusal`, and not cut. */
export async function* allPages<Row>(read: ReadByName<Row>, most: number, refusal: string): AsyncGenerator<Row[]> {
  let cursor = FIRST_CURSOR;
  for (let asked = 0; asked < most; asked += LIMITS.pageSize) {
    const { items, total = 0, nextCursor } = await read({ limit: LIMITS.pageSize, order: "name", cursor });
    if (total > most) break;
    yield items;
    if (nextCursor === undefined) return;
    cursor = nextCursor;
  }
  throw new DirectoryError("too-large", refusal);
}
