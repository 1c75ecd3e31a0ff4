import { quote } from "../../../shared/model/errors.ts";
import type { Problem } from "../../../shared/model/import-job.ts";
import { mapUserFields, USER_FIELDS, type UserFieldOfKind } from "../../../shared/model/user.ts";
import { FileError } from "../../../shared/use-cases/imports/source.ts";
import * as cell from "./cells.ts";
import { parseCells } from "./records.ts";

export interface Column {
  /** As the file spells it. */
  title: string;
  field: string;
  read: cell.CellReader;
}

export interface Header {
  line: number;
  delimiter: string;
  /** Undefined for one without a title. */
  columns: (Column | undefined)[];
}

/** The header is looked for in this many lines. */
export const HEADER_LINES = 30;
const DELIMITERS = [",", ";", "\t", "|"];
const COLUMNS_NAMED = 50;

/** The fields whose kind does not say how to read a cell. */
const OWN_READERS: Record<Exclude<UserFieldOfKind<"other">, "vendor">, cell.CellReader> = {
  status: cell.status,
  level: cell.level,
  allowedIps: cell.addresses,
  permissions: cell.permissions,
  acl: cell.entries,
};
const BY_KIND = { text: cell.text, code: cell.code, time: cell.time, other: cell.text };

const {
  username,
  permissions,
  allowedIps,
  acl,
  defaultPolicy,
  vendor: _,
  ...others
} = {
  ...mapUserFields((name) => BY_KIND[USER_FIELDS[name].kind]),
  ...OWN_READERS,
};

/** Each column, in the order in which a refusal lists them. */
const READERS = {
  username,
  id: cell.code,
  ...others,
  roles: cell.roles,
  roleIds: cell.permissions,
  permissions,
  allowedIps,
  acl,
  defaultPolicy,
  password: cell.secret,
  passwordHash: cell.code,
  mustChangePassword: cell.flag,
  totpRequired: cell.flag,
};

const OTHER_TITLES: Record<string, string[]> = {
  username: ["login", "loginName"],
  email: ["emailAddress", "mail"],
  firstName: ["givenName"],
  lastName: ["surname", "familyName"],
  displayName: ["fullName"],
  title: ["jobTitle"],
  businessPhone: ["phone"],
  mobilePhone: ["mobile"],
  faxNumber: ["fax"],
  validTo: ["validUntil"],
  roles: ["role"],
};

const fold = (title: string): string =>
  title
    .normalize("NFKC")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, "");

const KNOWN = new Map<string, Omit<Column, "title">>([
  ...Object.entries(READERS).flatMap(([field, read]) =>
    [field, ...(OTHER_TITLES[field] ?? [])].map((each) => [fold(each), { field, read }] as const),
  ),
  ...["active", "enabled"].map((title) => [title, { field: "status", read: cell.activity }] as const),
]);

function toColumns(titles: string[], line: number): Header["columns"] {
  const problems: Problem[] = [];
  const taken = new Map<string, string>();
  const columns = titles.map((written) => {
    const title = written.trim().slice(0, 80);
    const known = KNOWN.get(fold(title));
    const earlier = known && taken.get(known.field);
    if (earlier) problems.push({ line, column: title, cause: `${quote(title)} repeats the column ${quote(earlier)}` });
    if (known) taken.set(known.field, title);
    else if (title !== "") problems.push({ line, column: title, cause: `${quote(title)} is not a known column` });
    return known && { ...known, title };
  });
  if (problems.length === 0) return columns;
  const named = problems.slice(0, COLUMNS_NAMED);
  const more = problems.length > named.length ? `; and ${problems.length - named.length} more` : "";
  const causes = named.map(({ cause }) => cause).join("; ") + more;
  const advice = `Rename or remove it. The columns are: ${Object.keys(READERS).join(", ")}.`;
  throw new FileError(`Nothing was imported, because in line ${line} ${causes}. ${advice}`, line, named);
}

/** The line and the delimiter that give the most known titles, with a username or an e-mail among them. */
export function findHeader(lines: string[]): Header {
  let best: { line: number; delimiter: string; titles: string[]; score: number } | undefined;
  // Excel reads a first line such as `sep=;`.
  const declared = /^"?sep=([^"\r\n])/i.exec(lines[0] ?? "")?.[1];
  for (const [at, text] of lines.slice(0, HEADER_LINES).entries()) {
    for (const delimiter of declared ? [declared] : DELIMITERS) {
      const [[titles = []]] = parseCells(text, delimiter);
      const fields = titles.flatMap((title) => KNOWN.get(fold(title))?.field ?? []);
      // Among equals, the delimiter that cuts the line: "username;" is no title.
      const score = fields.length + (titles.length > 1 ? 0.5 : 0);
      const isBetter = !best || (at + 1 === best.line ? score > best.score : fields.length > best.score);
      if (isBetter && (fields.includes("username") || fields.includes("email"))) {
        best = { line: at + 1, delimiter, titles, score };
      }
    }
  }
  if (!best) {
    const message = `The file is not JSON Lines or XML, and none of its first ${HEADER_LINES} lines is a CSV header`;
    throw new FileError(`${message} with the column username or email.`);
  }
  return { line: best.line, delimiter: best.delimiter, columns: toColumns(best.titles, best.line) };
}

export function isHeaderAgain({ columns }: Header, cells: string[]): boolean {
  return columns.every((column, at) => (column?.title ?? "") === (cells[at]?.trim() ?? ""));
}
