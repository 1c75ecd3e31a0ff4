import { invalid, ListBudgetError } from "../../../../shared/model/errors.ts";
import { LIMITS } from "../../../../shared/model/limits.ts";
import { FIRST_CURSOR } from "../../../../shared/store/lists/cursor.ts";
import type { ListQuery, Page } from "../../../../shared/store/lists/page.ts";
import { pageOf } from "../../../runtime/pipeline/paging.ts";
import { type Document, type Fields, List } from "../wire/document.ts";
import { type Call, linkTo, type Query, selected } from "../wire/query.ts";
import { type Cell, type Columns, compileOrder } from "./columns.ts";
import { compileFilter, pinnedValues } from "./filter.ts";
import { parseFilter } from "./filter-syntax.ts";

const DEFAULT_TOP = 10;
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
export function pageByPosition<Row>(rows: Row[], search: Search<Row>): Page<Row> {
  const { limit, offset = 0, cursor = FIRST_CURSOR } = search;
  if (cursor !== FIRST_CURSOR) throw invalid("$pageKey", "format", "belongs to another list");
  const { items, total = 0 } = pageOf(rows, search);
  return { items, total, nextCursor: offset + limit < total ? "" : undefined };
}

/** The directory's own advice names the parameters of another API. */
function withVendorAdvice(error: unknown): never {
  if (!(error instanceof ListBudgetError)) throw error;
  const advice = "Leave out $orderby, $skip and $inlinecount, and follow nextPageKey";
  throw invalid("query", "limit", `needs more than one call may read (${LIMITS.listRecords} records). ${advice}`);
}

interface Window {
  limit: number;
  /** How many items come before the page. */
  position: number;
  /** Without one, the page is found by counting from the start. */
  cursor: string | undefined;
}

const wantsTotal = ({ $inlinecount }: Query): boolean => $inlinecount?.toLowerCase() === "allpages";

/** A page key is the position, a dot, and the directory's cursor if there is one. It outranks `$skip`. */
function windowOf(query: Query, maxTop: number): Window {
  const { $top = String(DEFAULT_TOP), $skip = "0", $pageKey } = query;
  const limit = $top.startsWith("$") ? maxTop : Number($top);
  if (limit < 1 || limit > maxTop) throw invalid("$top", "limit", `must be from 1 to ${maxTop}, or $max`);
  const [, position, cursor] = /^(\d{1,9})\.([\w-]*)$/.exec($pageKey ?? `${$skip}.`) ?? [];
  if (position === undefined) throw invalid("$pageKey", "format", "must be the nextPageKey of the page before");
  const needsAllMatches = query.$orderby !== undefined || wantsTotal(query);
  const start = Number(position) === 0 ? FIRST_CURSOR : undefined;
  return { limit, position: Number(position), cursor: needsAllMatches ? undefined : cursor || start };
}

function presentPaging(
  { request, caller, query }: Call,
  path: string,
  { limit, position }: Window,
  { items, total, nextCursor }: Page<unknown>,
): Fields {
  const end = position + items.length;
  const hasMore = nextCursor !== undefined || (query.$orderby !== undefined && end < (total ?? 0));
  const nextPageKey = hasMore ? `${end}.${nextCursor ?? ""}` : undefined;
  const link = (place: Query): string =>
    linkTo(request, path, { ...query, $db: caller.organizationId, $skip: undefined, $pageKey: undefined, ...place });
  const skipping = (count: number): string => link(count > 0 ? { $skip: String(count) } : {});
  return {
    position,
    total: wantsTotal(query) ? total : undefined,
    nextPageKey,
    firstPage: skipping(0),
    previousPage: position > 0 ? skipping(position - limit) : undefined,
    nextPage: nextPageKey && link({ $pageKey: nextPageKey }),
    lastPage: total === undefined ? undefined : skipping(Math.floor((total - 1) / limit) * limit),
  };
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
  const page = await read(search, pins).catch(withVendorAdvice);
  const shown = page.items.map((row) => selected(call, itemOf(row)));
  const paging = presentPaging(call, path, window, page);
  return { status: 200, name, isBare: true, fields: { [name]: new List(itemName, shown), paging } };
}
