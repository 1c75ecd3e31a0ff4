import { invalid } from "../../../../shared/model/errors.ts";
import { FIRST_CURSOR } from "../../../../shared/store/lists/cursor.ts";
import type { Page } from "../../../../shared/store/lists/page.ts";
import type { Fields } from "../wire/document.ts";
import { linkTo, type Query } from "../wire/query.ts";
import type { Call } from "../wire/resource.ts";

const DEFAULT_TOP = 10;

export interface Window {
  limit: number;
  /** How many items come before the page. */
  position: number;
  /** Without one, the page is found by counting from the start. */
  cursor: string | undefined;
}

const wantsTotal = ({ $inlinecount }: Query): boolean => $inlinecount?.toLowerCase() === "allpages";

/** A page key is the position, a dot, and the directory's cursor if there is one. It outranks `$skip`. */
export function windowOf(query: Query, maxTop: number): Window {
  const { $top = String(DEFAULT_TOP), $skip = "0", $pageKey } = query;
  const limit = $top.startsWith("$") ? maxTop : Number($top);
  if (limit < 1 || limit > maxTop) throw invalid("$top", "limit", `must be from 1 to ${maxTop}, or $max`);
  const [, position, cursor] = /^(\d{1,9})\.([\w-]*)$/.exec($pageKey ?? `${$skip}.`) ?? [];
  if (position === undefined) throw invalid("$pageKey", "format", "must be the nextPageKey of the page before");
  const needsAllMatches = query.$orderby !== undefined || wantsTotal(query);
  const start = Number(position) === 0 ? FIRST_CURSOR : undefined;
  return { limit, position: Number(position), cursor: needsAllMatches ? undefined : cursor || start };
}

export function presentPaging(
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
