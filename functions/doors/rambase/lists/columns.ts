import { invalid, quote } from "../../../../shared/model/errors.ts";
import { foldName } from "../../../../shared/model/text.ts";
import { comparing } from "../../../runtime/pipeline/paging.ts";
import type { Fields, Value } from "../wire/document.ts";

/** A field that a list can be filtered and sorted by. `path` leads to it in an item, with dots. */
export interface Column {
  type: "number" | "text" | "day";
  path: string;
}

/** By the vendor's name. */
export type Columns = Record<string, Column>;

/** What is compared: text is folded, as names are everywhere. */
export type Cell = string | number | null;

export const number = (path: string): Column => ({ type: "number", path });
export const text = (path: string): Column => ({ type: "text", path });
export const day = (path: string): Column => ({ type: "day", path });

/** By its name or its path, in any letter case. */
export function findColumn(columns: Columns, written: string, parameter: string): Column {
  const wanted = written.toLowerCase().replaceAll("/", ".");
  const [, column] =
    Object.entries(columns).find(([name, { path }]) => [name, path].some((each) => each.toLowerCase() === wanted)) ??
    [];
  if (column) return column;
  throw invalid(parameter, "format", `${quote(written)} is not one of ${Object.keys(columns).join(", ")}`);
}

export function cellOf(item: Fields, { path }: Column): Cell {
  const value = path.split(".").reduce<Value>((outer, name) => (outer as Fields | undefined)?.[name], item);
  return typeof value === "string" ? foldName(value) : typeof value === "number" ? value : null;
}

/** Reads `$orderby`: fields with commas between them, each with an optional `asc` or `desc`. */
export function compileOrder(source: string, columns: Columns): (one: Fields, other: Fields) => number {
  const terms = source.split(",").map((term) => {
    const [, name, direction] = /^(\S+)(?:\s+(asc|desc))?$/i.exec(term.trim()) ?? [];
    if (!name) throw invalid("$orderby", "format", "must be a list of fields, such as Name desc,Status");
    const column = findColumn(columns, name, "$orderby");
    const descending = direction?.toLowerCase() === "desc";
    return { column, read: (item: Fields) => cellOf(item, column) ?? undefined, descending };
  });
  if (new Set(terms.map(({ column }) => column)).size < terms.length) {
    throw invalid("$orderby", "format", "names a field twice");
  }
  return comparing(terms, "first");
}
