import { invalid, quote } from "../../../../shared/model/errors.ts";
import { LIMITS } from "../../../../shared/model/limits.ts";
import { foldName } from "../../../../shared/model/text.ts";
import { Time } from "../../../../shared/model/time.ts";
import type { ListQuery } from "../../../../shared/store/lists/page.ts";
import { fieldNamed, type ListField, type ListFields, type Value, valuesOf } from "./fields.ts";

export interface Term<Row> {
  test(row: Row): boolean;
  only: ListQuery<Row>["only"];
}

function bad(message: string): Error {
  return invalid("filter", "format", message);
}

/** Splits at each `separator` that no backslash precedes. The backslashes stay. */
function split(text: string, separator: string): string[] {
  const parts = [""];
  for (const piece of text.match(/\\.|./gsu) ?? []) {
    if (piece === separator) parts.push("");
    else parts[parts.length - 1] += piece;
  }
  return parts;
}

function plain(text: string): string {
  return text.replace(/\\(.)/gsu, "$1");
}

function toNumber(type: "number" | "time", text: string): number {
  if (type === "number" && /^-?\d+(\.\d+)?$/.test(text)) return Number(text);
  // A plus sign that was not escaped arrives as a space.
  const time = type === "time" ? Time.safeParse(text.replace(/ (?=\d\d:?\d\d$)/, "+")).data : undefined;
  if (time === undefined)
    throw bad(`${quote(text)} is not ${type === "time" ? "a time such as 2027-01-31T12:00:00Z" : "a number"}`);
  return time;
}

function toTest({ type }: Pick<ListField<unknown>, "type">, text: string): (value: Value) => boolean {
  if (text.startsWith("@")) throw bad("stored value lists are not supported; write \\@ for a value that starts with @");
  const wanted = plain(text);
  if (type === "id") return (value) => value === wanted;
  const folded = foldName(wanted);
  if (type === "boolean" && folded !== "true" && folded !== "false")
    throw bad(`${quote(wanted)} is neither true nor false`);
  if (type === "text" || type === "boolean") return (value) => foldName(String(value)) === folded;

  const [from = "", to = from, ...surplus] = wanted.split("..");
  if (surplus.length > 0 || from + to === "") throw bad(`${quote(wanted)} is not a range such as 2..5, 2.. or ..5`);
  const low = from === "" ? Number.NEGATIVE_INFINITY : toNumber(type, from);
  const high = to === "" ? Number.POSITIVE_INFINITY : toNumber(type, to);
  return (value) => low <= Number(value) && Number(value) <= high;
}

function parseTerm<Row>(fields: ListFields<Row>, text: string): Term<Row> {
  // Only the first colon separates: a time has more.
  const [, name, list] = /^([^:]*):(.+)$/s.exec(text) ?? [];
  if (name === undefined || list === undefined) throw bad(`${quote(text)} is not of the form field:value`);
  const field = fieldNamed(fields, name);
  if (!field) throw bad(`${quote(name)} is not one of: ${Object.keys(fields).join(", ")}`);

  const values = split(list, ",");
  // Rebilly reads `!a,b` as `!a,!b`.
  const isExcluded = (value: string): boolean => value.startsWith("!") || list.startsWith("!");
  const included = values.filter((value) => !isExcluded(value));
  const wanted = included.map((value) => toTest(field, value));
  const unwanted = values.filter(isExcluded).map((value) => toTest(field, value.replace(/^!/, "")));
  return {
    test: (row) => {
      const fits = (test: (value: Value) => boolean): boolean => valuesOf(field, row).some(test);
      return (wanted.length === 0 || wanted.some(fits)) && !unwanted.some(fits);
    },
    only: field.lookUp && included.length > 0 ? { by: field.lookUp, values: included.map(plain) } : undefined,
  };
}

/** Rebilly's grammar: terms joined by `;` must all hold, and of the values joined by `,` any one. */
export function parseFilter<Row>(fields: ListFields<Row>, text: string): Term<Row>[] {
  if (text.split(/[,;]/).length > LIMITS.valuesPerFilter)
    throw invalid("filter", "limit", `must have at most ${LIMITS.valuesPerFilter} values`);
  return split(text, ";")
    .filter((term) => term !== "")
    .map((term) => parseTerm(fields, term));
}

export function parseSearch<Row>(fields: ListFields<Row>, text: string): Term<Row> {
  const wanted = foldName(text);
  const searched = Object.values(fields).filter((field) => field.searched);
  return {
    test: (row) =>
      searched.some((field) => valuesOf(field, row).some((value) => foldName(String(value)).includes(wanted))),
    only: undefined,
  };
}
