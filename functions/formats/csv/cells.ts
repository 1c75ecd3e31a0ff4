import { type InvalidError, invalid, quote } from "../../../shared/model/errors.ts";
import { LIMITS } from "../../../shared/model/limits.ts";
import { formatTime } from "../../../shared/model/time.ts";
import type { RowContext } from "../../../shared/use-cases/imports/source.ts";
import { parseJson } from "../../runtime/pipeline/body.ts";
import { readLocalTime } from "../text/local-time.ts";
import { NONE, ROUNDED_NUMBER, unescapeCell } from "./cell-text.ts";

/** Turns a cell that is not empty into the value that JSON would have. */
export type CellReader = (cell: string, field: string, rowContext: RowContext) => unknown;

const wrong = (field: string, message: string): InvalidError => invalid(field, "format", message);

/** `="007"` is how programs keep a spreadsheet from dropping zeros. */
function textOf(cell: string): string {
  return /^="([^"]*)"$/.exec(cell)?.[1] ?? unescapeCell(cell);
}

function clearable(empty: unknown, read: CellReader): CellReader {
  return (cell, ...rest) => (NONE.test(cell.trim()) ? empty : read(cell, ...rest));
}

export const text = clearable(null, textOf);

/** Text that a spreadsheet may have taken for a number. */
export function codeOf(cell: string, field: string): string {
  const value = textOf(cell.trim()).trim();
  if (ROUNDED_NUMBER.test(cell.trim())) {
    throw wrong(field, `${quote(value)} is a number that a spreadsheet has rounded. Format the column as text`);
  }
  return value;
}

export const code = clearable(null, codeOf);

/** Exactly as it stands. */
export const secret: CellReader = (cell) => cell;

const YES = /^(yes|y|true|t|1|on|ja|wahr|oui|vrai)$/i;
const NO = /^(no|n|false|f|0|off|nein|falsch|non|faux)$/i;

export const flag: CellReader = (cell, field) => {
  if (YES.test(cell.trim()) || NO.test(cell.trim())) return YES.test(cell.trim());
  throw wrong(field, `${quote(cell)} must be yes or no, true or false, or 1 or 0`);
};

export const status: CellReader = (cell) => {
  const word = cell.trim();
  return YES.test(word) ? "active" : NO.test(word) ? "inactive" : word;
};

export const activity: CellReader = (cell, ...rest) =>
  /^(in)?active$/i.test(cell.trim()) ? cell.trim() : flag(cell, ...rest) ? "active" : "inactive";

export const level: CellReader = (cell) => {
  const written = cell.trim().normalize("NFKC").replace(",", ".");
  return /^\d+(\.\d+)?(E\+?\d+)?$/i.test(written) ? Number(written) : cell;
};

const DATE_ADVICE = "Write the year first, as in 2027-01-31 or 2027-01-31T12:00:00Z";

/** With slashes or hyphens, the day or the month may come first. Such a date is read only if it has one meaning. */
function yearFirst(written: string, field: string): string {
  const [, first, second, year, rest] = /^(\d\d?)[-/](\d\d?)[-/](\d{4})\b(.*)$/s.exec(written) ?? [];
  if (year === undefined) return written;
  const [month = 0, day = 0] = [Number(first), Number(second)].sort((a, b) => a - b);
  if (day > 12 || day === month) return `${year}-${month}-${day}${rest}`;
  throw wrong(field, `${quote(written)} is ambiguous: the day or the month may come first. ${DATE_ADVICE}`);
}

export const time = clearable(null, (cell, field, { timeZone }) => {
  // A bare number is not read: it may count days, as spreadsheets do, or seconds.
  const bound = readLocalTime(field, yearFirst(cell.trim(), field), timeZone);
  if (bound === undefined) throw wrong(field, `${quote(cell)} cannot be read as a date. ${DATE_ADVICE}`);
  return formatTime(bound);
});

function jsonIn(cell: string): unknown {
  try {
    return parseJson(textOf(cell));
  } catch {
    return undefined;
  }
}

export const entries = clearable([], (cell, field) => {
  const value = jsonIn(cell);
  if (!Array.isArray(value)) throw wrong(field, "must be a JSON list of entries");
  return value;
});

function split(list: string, separators: RegExp): string[] {
  return list
    .split(separators)
    .map((item) => item.trim())
    .filter(Boolean);
}

/** A JSON list can hold any text. A cell of nothing but separators must not pass for an empty list. */
function itemsIn(cell: string, field: string, separators: RegExp): { items: unknown[]; isJson: boolean } {
  const json = cell.trimStart().startsWith("[") ? jsonIn(cell) : undefined;
  if (Array.isArray(json)) return { items: json, isJson: true };
  if (/^\s*\[\s*["{]/.test(cell)) throw wrong(field, "starts as a JSON list, and is not valid JSON");
  if (!/[^\s;|,]/.test(cell)) throw wrong(field, "names nothing. Leave it empty to keep the list, or write (none)");
  return { items: split(textOf(cell), separators), isJson: false };
}

export const permissions = clearable([], (cell, field) => itemsIn(cell, field, /[;|,\r\n]/).items);
export const addresses = clearable(null, (cell, field) => itemsIn(cell, field, /[;|,\s]/).items);

/** A comma separates too, unless a role has that very name. */
export const roles = clearable([], async (cell, field, { hasRole }) => {
  const { items, isJson } = itemsIn(cell, field, /[;|\r\n]/);
  if (isJson || items.length > LIMITS.rolesPerUser) return items;
  const lists = await Promise.all(
    items.map(String).map(async (name) => (!name.includes(",") || (await hasRole(name)) ? [name] : split(name, /,/))),
  );
  return lists.flat();
});
