import { DirectoryError, invalid, ListBudgetError } from "../../model/errors.ts";
import { LIMITS } from "../../model/limits.ts";
import type { Collection, ListOrder } from "./collections.ts";
import { decodeCursor, encodeCursor, FIRST_CURSOR, inQueryOrder } from "./cursor.ts";

/** Only users have an e-mail, and only users and roles can be looked up by name or external id. */
export type LookUp = "id" | "name" | "email" | "externalId";

export interface ListQuery<Row> {
  limit: number;
  offset?: number;
  /** From an earlier page, or `FIRST_CURSOR`. With it, a search may return a short page and the cursor to go on. */
  cursor?: string;
  order: ListOrder;
  descending?: boolean;
  /** Sorts by something other than `order`. Every match must then be read, and there is no cursor. */
  compare?: (one: Row, other: Row) => number;
  where?: (row: Row) => boolean;
  /** Only the records with one of these values. They are read by key. */
  only?: { by: LookUp; values: string[] };
}

export interface Page<Row> {
  items: Row[];
  /** The number of rows in all pages. Undefined when a search goes by cursor, since it has not read them all. */
  total: number | undefined;
  /** Present whenever there may be more, unless the order is by `compare`. */
  nextCursor: string | undefined;
}

interface ListSource<Stored, Row> {
  collection: Collection<Stored>;
  /** In order, with undefined for a record that no longer counts. */
  toRows(records: Stored[]): Promise<(Row | undefined)[]>;
  /** For a list that takes `only`. */
  find?(by: LookUp, value: string): Promise<Stored[] | Stored | undefined>;
  /** The number of rows, where it is known without reading them. */
  count?(): Promise<number>;
}

interface Match<Row> {
  row: Row;
  position: string;
}

interface Reading<Row> {
  matches: Match<Row>[];
  /** Where the budget ran out, if it did. */
  stoppedAt?: string;
}

async function toMatches<Stored, Row>(
  source: ListSource<Stored, Row>,
  query: ListQuery<Row>,
  records: Stored[],
): Promise<Match<Row>[]> {
  const rows = await source.toRows(records);
  return records.flatMap((record, index) => {
    const row = rows[index];
    const isMatch = row !== undefined && (query.where?.(row) ?? true);
    return isMatch ? [{ row, position: source.collection.position(query.order, record) }] : [];
  });
}

async function readByKey<Stored, Row>(
  source: ListSource<Stored, Row>,
  query: ListQuery<Row>,
  after?: string,
): Promise<Reading<Row>> {
  const { by = "id", values = [] } = query.only ?? {};
  const records = await Promise.all(values.map((value) => source.find?.(by, value)));
  const found = await toMatches(source, query, records.flatMap((record) => record ?? []) as Stored[]);
  const distinct = [...new Map(found.map((match) => [match.position, match])).values()];
  return { matches: inQueryOrder(distinct, ({ position }) => position, { after, descending: query.descending }) };
}

/** Reads until it has `enough` matches, the collection ends, or the budget of one call is spent. */
async function readInOrder<Stored, Row>(
  source: ListSource<Stored, Row>,
  query: ListQuery<Row>,
  after: string | undefined,
  enough: number,
): Promise<Reading<Row>> {
  const { order, descending, where } = query;
  const expected = where || !Number.isFinite(enough) ? undefined : enough;
  let matches: Match<Row>[] = [];
  const spent = { records: 0, bytes: 0 };
  let last: Stored | undefined;
  for await (const { records, bytes } of source.collection.pages(order, { after, descending, expected })) {
    if (last && (spent.records >= LIMITS.listRecords || spent.bytes >= LIMITS.listBytes)) {
      return { matches, stoppedAt: source.collection.position(order, last) };
    }
    matches = matches.concat(await toMatches(source, query, records));
    if (matches.length >= enough) break;
    spent.records += records.length;
    spent.bytes += bytes;
    last = records.at(-1) ?? last;
  }
  return { matches };
}

/** One page of a collection. It reads a bounded amount, and refuses where that cannot give the whole answer. */
export async function readPage<Stored, Row>(
  source: ListSource<Stored, Row>,
  query: ListQuery<Row>,
): Promise<Page<Row>> {
  const { limit, offset = 0, cursor, compare, where, only } = query;
  if (cursor !== undefined && offset > 0) throw invalid("offset", "format", "cannot be used together with a cursor");
  if (cursor !== undefined && compare)
    throw invalid("sort", "format", "with a cursor, sort by creation time or by name");
  const after = decodeCursor(query);
  const count = where || only ? undefined : source.count;
  const readsAll = cursor === undefined && (compare !== undefined || count === undefined);
  const end = offset + limit;

  const [{ matches, stoppedAt }, counted] = await Promise.all([
    only
      ? readByKey(source, query, after)
      : readInOrder(source, query, after, readsAll ? Number.POSITIVE_INFINITY : end + 1),
    count?.(),
  ]);
  if (stoppedAt !== undefined && cursor === undefined) {
    const field = compare ? "sort" : where ? "filter" : "offset";
    const budget = `${LIMITS.listRecords} records or ${LIMITS.listBytes / 2 ** 20} MB`;
    const advice = "Page with a cursor in the default order, starting from cursor=start";
    const message = `needs more than one call may read (${budget}). ${advice}`;
    throw new ListBudgetError([{ field, rule: "limit", message }]);
  }

  if (compare) matches.sort((one, other) => compare(one.row, other.row));
  const page = matches.slice(offset, end);
  const next = matches.length > end ? page.at(-1)?.position : stoppedAt;
  return {
    items: page.map(({ row }) => row),
    total: readsAll ? matches.length : counted,
    nextCursor: next === undefined || compare ? undefined : encodeCursor(query, next),
  };
}

export type ReadByName<Row> = (query: { limit: number; order: "name"; cursor: string }) => Promise<Page<Row>>;

/** For an API whose lists have no pages. More than `most` records are refused with `refusal`, never cut short. */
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
