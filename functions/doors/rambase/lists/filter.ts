import { invalid, quote } from "../../../../shared/model/errors.ts";
import { foldName } from "../../../../shared/model/text.ts";
import type { Fields } from "../wire/document.ts";
import { Day, Integer } from "../wire/fields.ts";
import { type Cell, type Column, type Columns, cellOf, findColumn } from "./columns.ts";
import type { Filter, Literal } from "./filter-syntax.ts";

type Condition = Extract<Filter, { field: string }>;
type Test = (cell: Cell, value: Cell) => boolean;

const TESTS: Record<Condition["operator"], Test> = {
  eq: (cell, value) => cell === value,
  in: (cell, value) => cell === value,
  ne: (cell, value) => cell !== value,
  lt: (cell, value) => cell !== null && value !== null && cell < value,
  le: (cell, value) => cell !== null && value !== null && cell <= value,
  gt: (cell, value) => cell !== null && value !== null && cell > value,
  ge: (cell, value) => cell !== null && value !== null && cell >= value,
  startswith: (cell, value) => String(cell).startsWith(String(value)),
  endswith: (cell, value) => String(cell).endsWith(String(value)),
  substringof: (cell, value) => String(cell).includes(String(value)),
};
const NOUNS = { number: "a whole number", text: "text in single quotes", day: "a date such as 2027-01-31" };

function toCell({ field, operator }: Condition, { type }: Column, value: Literal): Cell {
  const isSearch = operator.length > 2;
  if (isSearch && type !== "text")
    throw invalid("$filter", "format", `${operator} needs text, and ${quote(field)} is none`);
  // A text field without a value is shown as empty.
  if (value === null && !isSearch) return type === "text" ? "" : null;
  const asText = typeof value === "string" ? foldName(value) : undefined;
  const cell = type === "text" ? asText : (type === "day" ? Day : Integer).safeParse(value).data;
  if (cell === undefined || cell === null) {
    throw invalid("$filter", "format", `${quote(field)} must be compared with ${NOUNS[type]}`);
  }
  return cell;
}

/** Throws for an unknown field or a value of the wrong type, before any item is read. */
export function compileFilter(filter: Filter, columns: Columns): (item: Fields) => boolean {
  if ("operand" in filter) {
    const test = compileFilter(filter.operand, columns);
    return (item) => !test(item);
  }
  if ("operands" in filter) {
    const tests = filter.operands.map((operand) => compileFilter(operand, columns));
    return (item) => tests[filter.operator === "and" ? "every" : "some"]((test) => test(item));
  }
  const column = findColumn(columns, filter.field, "$filter");
  const values = filter.values.map((value) => toCell(filter, column, value));
  return (item) => {
    const cell = cellOf(item, column);
    return values.some((value) => TESTS[filter.operator](cell, value));
  };
}

/** The values of which every match has one in the column `name`, if the filter says so. They can be read by key. */
export function pinnedValues(filter: Filter, columns: Columns, name: string): Cell[] | undefined {
  if ("operand" in filter) return undefined;
  if ("operands" in filter) {
    const pins = filter.operands.map((operand) => pinnedValues(operand, columns, name));
    if (filter.operator === "and") return pins.find(Boolean);
    return pins.every(Boolean) ? pins.flatMap((values) => values ?? []) : undefined;
  }
  const column = findColumn(columns, filter.field, "$filter");
  if (column !== columns[name] || (filter.operator !== "eq" && filter.operator !== "in")) return undefined;
  const values = filter.values.map((value) => toCell(filter, column, value));
  // No key finds the records that lack a value.
  return values.some((value) => value === null || value === "") ? undefined : values;
}
