import { invalid, quote } from "../../../../shared/model/errors.ts";
import { foldName } from "../../../../shared/model/text.ts";
import type { ListQuery } from "../../../../shared/store/lists/page.ts";
import { fieldNamed, type ListField, type ListFields, valuesOf } from "./fields.ts";

export type Ordering<Row> = Pick<ListQuery<Row>, "order" | "descending" | "compare">;

/** A row without a value comes first. */
function compareBy<Row>(field: ListField<Row>, one: Row, other: Row): number {
  const keyOf = (row: Row): string | number | undefined => {
    const [value] = valuesOf(field, row);
    return typeof value === "string" ? foldName(value) : value === undefined ? undefined : Number(value);
  };
  const [a, b] = [keyOf(one), keyOf(other)];
  if (a === b) return 0;
  return a === undefined || (b !== undefined && a < b) ? -1 : 1;
}

/** `names` are fields, each with a `-` for descending. */
export function parseSort<Row>(fields: ListFields<Row>, names: string[], fallback: Ordering<Row>): Ordering<Row> {
  const keys = [...new Set(names)].map((name) => {
    const field = fieldNamed(fields, name.replace(/^-/, ""));
    if (!field) throw invalid("sort", "format", `${quote(name)} is not one of: ${Object.keys(fields).join(", ")}`);
    return { field, descending: name.startsWith("-") };
  });
  const [first] = keys;
  if (!first) return fallback;
  if (first.field.order && keys.length === 1) return { order: first.field.order, descending: first.descending };
  const compare = (one: Row, other: Row): number =>
    keys.reduce((result, { field, descending }) => result || compareBy(field, one, other) * (descending ? -1 : 1), 0);
  return { ...fallback, compare };
}
