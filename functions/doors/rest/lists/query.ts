import { invalid, quote } from "../../../../shared/model/errors.ts";
import { LIMITS } from "../../../../shared/model/limits.ts";
import { FIRST_CURSOR } from "../../../../shared/store/lists/cursor.ts";
import type { ListQuery } from "../../../../shared/store/lists/page.ts";
import { DEFAULT_LIMIT, readInteger } from "../../../runtime/pipeline/paging.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import type { ListFields } from "./fields.ts";
import { parseFilter, parseSearch } from "./filter.ts";
import { type Ordering, parseSort } from "./sort.ts";

const NEWEST_FIRST = { order: "creation", descending: true } as const;

/** Comma-separated, repeated, or as `name[]`. */
function readNames({ query }: HttpRequest, name: string): string[] {
  const texts = [...query.getAll(name), ...query.getAll(`${name}[]`)];
  return texts.flatMap((text) => text.split(",").map((each) => each.trim())).filter(Boolean);
}

/** Percent-escapes that are not UTF-8 arrive as U+FFFD, and would quietly match nothing. */
function readTexts({ query }: HttpRequest, name: string): string[] {
  const texts = query.getAll(name);
  if (texts.some((text) => text.includes("\uFFFD"))) throw invalid(name, "format", "must be percent-encoded UTF-8");
  return texts;
}

/** Whether `expand` names the one thing that this resource can embed. */
export function expands(request: HttpRequest, embeddable: string): boolean {
  const names = readNames(request, "expand");
  const unknown = names.find((name) => name.toLowerCase() !== embeddable);
  if (unknown !== undefined)
    throw invalid("expand", "format", `${quote(unknown)} cannot be expanded; only ${embeddable} can`);
  return names.length > 0;
}

export function readListQuery<Row>(
  request: HttpRequest,
  fields: ListFields<Row>,
  fallback: Ordering<Row> = NEWEST_FIRST,
): ListQuery<Row> {
  const { query } = request;
  const terms = [
    ...parseFilter(fields, readTexts(request, "filter").join(";")),
    ...readTexts(request, "q").flatMap((text) => (text.trim() ? parseSearch(fields, text.trim()) : [])),
  ];
  const cursor = query.get("cursor") === "" ? FIRST_CURSOR : (query.get("cursor") ?? undefined);
  const ordering = parseSort(fields, readNames(request, "sort"), fallback);
  if (cursor !== undefined && ordering.compare) {
    const kept = Object.keys(fields).filter((name) => fields[name]?.order);
    throw invalid("sort", "format", `with a cursor, must be ${[...kept, "left out"].join(" or ")}`);
  }
  return {
    limit: readInteger(request, "limit", LIMITS.pageSize) ?? DEFAULT_LIMIT,
    offset: readInteger(request, "offset", LIMITS.listRecords) ?? 0,
    cursor,
    ...ordering,
    where: terms.length > 0 ? (row) => terms.every(({ test }) => test(row)) : undefined,
    only: terms.find(({ only }) => only)?.only,
  };
}

/** For a list that lacks some of the usual parameters. Ignoring one would give a wrong answer without a word. */
export function refuseParameters({ query }: HttpRequest, names: string[]): void {
  const given = names.find((name) => query.get(name) && query.get(name) !== "0");
  if (given) throw invalid(given, "unknown-field", "is not a parameter of this list");
}
