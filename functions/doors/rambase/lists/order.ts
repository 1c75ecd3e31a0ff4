import { invalid } from "../../../../shared/model/errors.ts";
import type { Fields } from "../wire/document.ts";
import { type Columns, cellOf, compareCells, findColumn } from "./columns.ts";

/** Reads `$orderby`: fields with commas between them, each with an optional `asc` or `desc`. */
export function compileOrder(source: string, columns: Columns): (one: Fields, other: Fields) => number {
  const terms = source.split(",").map((term) => {
    const [, name, direction] = /^(\S+)(?:\s+(asc|desc))?$/i.exec(term.trim()) ?? [];
    if (!name) throw invalid("$orderby", "format", "must be a list of fields, such as Name desc,Status");
    return { column: findColumn(columns, name, "$orderby"), sign: direction?.toLowerCase() === "desc" ? -1 : 1 };
  });
  if (new Set(terms.map(({ column }) => column)).size < terms.length) {
    throw invalid("$orderby", "format", "names a field twice");
  }
  return (one, other) => {
    for (const { column, sign } of terms) {
      const order = compareCells(cellOf(one, column), cellOf(other, column));
      if (order !== 0) return order * sign;
    }
    return 0;
  };
}
