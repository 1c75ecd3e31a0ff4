import { InvalidError, invalid } from "../../../../shared/model/errors.ts";
import { LIMITS } from "../../../../shared/model/limits.ts";
import { FIRST_CURSOR } from "../../../../shared/store/lists/cursor.ts";
import type { ListQuery, Page } from "../../../../shared/store/lists/page.ts";
import { type Document, type Fields, List } from "../wire/document.ts";
import { type Call, selected } from "../wire/resource.ts";
import type { Cell, Columns } from "./columns.ts";
import { compileFilter, pinnedValues } from "./filter.ts";
import { parseFilter } from "./filter-syntax.ts";
import { compileOrder } from "./order.ts";
import { presentPaging, windowOf } from "./paging.ts";

const USUAL_MAX_TOP = 80;

export interface ListShape<Row> {
  /** Below `/system`. */
  path: string;
  name: string;
  itemName: string;
  maxTop?: number;
  columns: Columns;
  present(row: Row): Fields;
}

export type Search<Row> = Pick<ListQuery<Row>, "limit" | "offset" | "cursor" | "where" | "compare">;

/** Gives the few values to which the filter confines a column, if it does. */
export type Pins = (column: string) => Cell[] | undefined;

/** For a list that is read whole. Its cursor is empty, so that the next page is found by position. */
export function pageOf<Row>(rows: Row[], { limit, offset = 0, cursor, where, compare }: Search<Row>): Page<Row> {
  if ((cursor ?? FIRST_CURSOR) !== FIRST_CURSOR) throw invalid("$pageKey", "format", "belongs to another list");
  const matches = rows.filter(where ?? (() => true));
  if (compare) matches.sort(compare);
  const end = offset + limit;
  return {
    items: matches.slice(offset, end),
    total: matches.length,
    nextCursor: end < matches.length ? "" : undefined,
  };
}

/** The directory's own advice names the parameters of another API. */
function inVendorTerms(error: unknown): never {
  const [problem] = error instanceof InvalidError ? error.problems : [];
  if (!problem?.message.includes("cursor=start")) throw error;
  const advice = "Leave out $orderby, $skip and $inlinecount, and follow nextPageKey";
  throw invalid("query", "limit", `needs more than one call may read (${LIMITS.listRecords} records). ${advice}`);
}

/** Answers a list request. Filters and orders see an item as the client does. */
export async function list<Row extends object>(
  call: Call,
  { path, name, itemName, maxTop = USUAL_MAX_TOP, columns, present }: ListShape<Row>,
  read: (search: Search<Row>, pins: Pins) => Promise<Page<Row>>,
): Promise<Document> {
  const { $filter, $orderby } = call.query;
  const window = windowOf(call.query, maxTop);
  const filter = $filter === undefined ? undefined : parseFilter($filter);
  const matches = filter && compileFilter(filter, columns);
  const order = $orderby === undefined ? undefined : compileOrder($orderby, columns);

  const items = new WeakMap<Row, Fields>();
  const itemOf = (row: Row): Fields => items.get(row) ?? (items.set(row, present(row)).get(row) as Fields);
  const search: Search<Row> = {
    limit: window.limit,
    cursor: window.cursor,
    offset: window.cursor === undefined ? window.position : 0,
    where: matches && ((row) => matches(itemOf(row))),
    compare: order && ((one, other) => order(itemOf(one), itemOf(other))),
  };
  const pins: Pins = (column) => {
    const values = filter && pinnedValues(filter, columns, column);
    return values && values.length <= LIMITS.valuesPerFilter ? values : undefined;
  };
  const page = await read(search, pins).catch(inVendorTerms);
  const shown = page.items.map((row) => selected(call, itemOf(row)));
  const paging = presentPaging(call, path, window, page);
  return { status: 200, name, isBare: true, fields: { [name]: new List(itemName, shown), paging } };
}
