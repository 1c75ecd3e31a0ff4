import { stringify } from "csv-stringify/sync";
import { USER_FIELDS } from "../../../shared/model/user.ts";
import type { ExportedUser } from "../../../shared/use-cases/exports/users.ts";
import { userRecord } from "../json-lines/write.ts";
import { escapeCell } from "./cell-text.ts";

// biome-ignore format: one name a line would bury the code
const FIRST_COLUMNS = [
  "username", "email", "firstName", "lastName", "displayName", "title", "status", "roles", "level", "validFrom", "validTo",
  "description", "alternateEmail", "businessPhone", "mobilePhone", "faxNumber", "country", "timeZone", "allowedIps",
  "permissions", "acl", "defaultPolicy", "id", "externalId", "mustChangePassword", "totpRequired",
];
/** Any other field follows them, so that no column moves under a script that reads by position. */
const COLUMNS = [...new Set([...FIRST_COLUMNS, ...Object.keys(USER_FIELDS)])].filter((name) => name !== "vendor");

/** An import drops the spaces around a cell that has no quotes. */
function toLine(cells: string[]): string {
  return stringify([cells], { record_delimiter: "\r\n", quoted_match: /^\s|\s$|[;\t\r\n]/ });
}

function toText(value: unknown): string {
  if (!Array.isArray(value)) return String(value ?? "");
  const isPlain = value.every((item) => typeof item === "string" && !/[;|,]|^[[(]/.test(item));
  return isPlain ? value.join("|") : JSON.stringify(value);
}

/** Without the byte-order mark, Excel reads UTF-8 as a code page. */
export const CSV_HEADER = `\uFEFF${toLine(COLUMNS)}`;

export function userCsvLine(exported: ExportedUser): string {
  const record = userRecord(exported);
  const roles = record.roles.map((role) => (role.validFrom || role.validTo || role.belowLevel ? role : role.name));
  // An empty cell keeps what is stored, so an old file does not make a temporary password permanent.
  const cells: Record<string, unknown> = { ...record, roles, mustChangePassword: record.mustChangePassword || null };
  return toLine(COLUMNS.map((column) => escapeCell(toText(cells[column]))));
}
