import { invalid } from "../../../shared/model/errors.ts";
import type { ListQuery, Page } from "../../../shared/store/lists/page.ts";
import { jsonList, type Reply } from "./reply.ts";
import type { HttpRequest } from "./request.ts";

export const DEFAULT_LIMIT = 100;

export function readInteger({ query }: HttpRequest, name: string, max: number): number | undefined {
  const text = query.get(name);
  if (!text) return undefined;
  if (!/^\d+$/.test(text) || Number(text) > max)
    throw invalid(name, "limit", `must be a whole number from 0 to ${max}`);
  return Number(text);
}

export function nextPageHeaders({ baseUrl, path, query }: HttpRequest, cursor: string): Record<string, string> {
  const next = new URLSearchParams(query);
  next.delete("offset");
  next.set("cursor", cursor);
  return { "pagination-next-cursor": cursor, link: `<${baseUrl}${encodeURI(path)}?${next}>; rel="next"` };
}

export function listed<Item>(
  request: HttpRequest,
  { limit, offset }: Pick<ListQuery<unknown>, "limit" | "offset">,
  { items, total, nextCursor }: Page<Item>,
  present: (item: Item) => unknown,
): Reply {
  return jsonList(items, present, {
    "pagination-limit": String(limit),
    "pagination-offset": String(offset),
    ...(total !== undefined && { "pagination-total": String(total) }),
    ...(nextCursor !== undefined && nextPageHeaders(request, nextCursor)),
  });
}

/** One page of a list that is read whole. It has no cursor. */
export function pageOf<Row>(
  rows: Row[],
  query: Pick<ListQuery<Row>, "limit" | "offset" | "where" | "compare">,
): Page<Row> {
  const { limit, offset = 0, where = () => true, compare } = query;
  const matches = rows.filter(where);
  if (compare) matches.sort(compare);
  return { items: matches.slice(offset, offset + limit), total: matches.length, nextCursor: undefined };
}

type SortValue = string | number | boolean | undefined;

export interface SortKey<Row> {
  /** In the form in which it is compared, so text is already folded. */
  read(row: Row): SortValue;
  descending: boolean;
}

/** Orders rows by one key after another. `missing` says where rows without a value stand in ascending order. */
export function comparing<Row extends object>(
  keys: SortKey<Row>[],
  missing: "first" | "last",
): (one: Row, other: Row) => number {
  const known = new WeakMap<Row, SortValue[]>();
  const valuesOf = (row: Row): SortValue[] => {
    const values = known.get(row) ?? keys.map(({ read }) => read(row));
    known.set(row, values);
    return values;
  };
  const compare = (a: SortValue, b: SortValue): number => {
    if (a !== undefined && b !== undefined) return Number(a > b) - Number(a < b);
    return (Number(a === undefined) - Number(b === undefined)) * (missing === "last" ? 1 : -1);
  };
  return (one, other) => {
    const [these, those] = [valuesOf(one), valuesOf(other)];
    for (const [at, { descending }] of keys.entries()) {
      const order = compare(these[at], those[at]);
      if (order !== 0) return descending ? -order : order;
    }
    return 0;
  };
}
