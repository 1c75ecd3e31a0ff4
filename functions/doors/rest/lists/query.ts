import { invalid, quote } from "../../../../shared/model/errors.ts";
import { LIMITS } from "../../../../shared/model/limits.ts";
import { foldName } from "../../../../shared/model/text.ts";
import { FIRST_CURSOR } from "../../../../shared/store/lists/cursor.ts";
import type { ListQuery } from "../../../../shared/store/lists/page.ts";
import { comparing, DEFAULT_LIMIT, readInteger } from "../../../runtime/pipeline/paging.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import { readNames } from "../shapes/common.ts";
import { fieldNamed, type ListField, type ListFields, type Value, valuesOf } from "./fields.ts";
import { parseFilter, parseSearch } from "./filter.ts";

const NEWEST_FIRST = { order: "creation", descending: true } as const;

/** Percent-escapes that are not UTF-8 arrive as U+FFFD, and would quietly match nothing. */
function readTexts({ query }: HttpRequest, name: string): string[] {
  const texts = query.getAll(name);
  if (texts.some((text) => text.includes("\uFFFD"))) throw invalid(name, "format", "must be percent-encoded UTF-8");
  return texts;
}

type Ordering<Row> = Pick<ListQuery<Row>, "order" | "descending" | "compare">;

function sortValueOf<Row>(field: ListField<Row>, row: Row): Value | undefined {
  const [value] = valuesOf(field, row);
  return typeof value === "string" ? foldName(value) : value;
}

/** `names` are fields, each with a `-` for descending. */
function parseSort<Row extends object>(
  fields: ListFields<Row>,
  names: string[],
  fallback: Ordering<Row>,
): Ordering<Row> {
  const keys = [...new Set(names)].map((name) => {
    const field = fieldNamed(fields, name.replace(/^-/, ""));
    if (!field) throw invalid("sort", "format", `${quote(name)} is not one of: ${Object.keys(fields).join(", ")}`);
    return { order: field.order, read: (row: Row) => sortValueOf(field, row), descending: name.startsWith("-") };
  });
  const [first] = keys;
  if (!first) return fallback;
  if (first.order && keys.length === 1) return { order: first.order, descending: first.descending };
  return { ...fallback, compare: comparing(keys, "first") };
}

export function readListQuery<Row extends object>(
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
