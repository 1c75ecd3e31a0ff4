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
