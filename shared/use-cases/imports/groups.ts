import { createHash } from "node:crypto";
import { DirectoryError, quote } from "../../model/errors.ts";
import { foldName } from "../../model/text.ts";
import type { ImportedRole, ImportedUser, SourceRow } from "./source.ts";

/** As many users as can share one round trip for their reads. */
export const GROUP_SIZE = 100;
/** Roles are written one after another. */
const ROLES_PER_GROUP = 20;

export interface Row extends Pick<SourceRow, "line" | "reword"> {
  /** Its place among the file's rows, from 0. */
  index: number;
  record: ImportedUser | ImportedRole | DirectoryError;
}

/**
 * Refuses a second row for one record. If both counted, every run of the file would change the record twice.
 * It keeps digests, since a name may be long, and may hold on to the text that it was cut from.
 */
function firstRowsOnly(): (row: SourceRow) => Row["record"] {
  const lines = new Map<string, number>();
  return ({ line, read }) => {
    try {
      const record = read();
      const { kind, name, id } = record;
      // Users' ids and usernames share one space.
      const handles = [foldName(name), ...(id === undefined ? [] : [kind === "user" ? foldName(id) : `\n${id}`])];
      const digests = handles.map((each) =>
        createHash("sha256")
          .update(kind + each)
          .digest()
          .toString("latin1", 0, 12),
      );
      const repeated = digests.findIndex((digest) => lines.has(digest));
      if (repeated >= 0) {
        const [what, first] = [repeated === 0 ? `${kind} ${quote(name)}` : "id", lines.get(digests[repeated] ?? "")];
        throw new DirectoryError("invalid", `The ${what} is already on line ${first}. Merge the two rows.`);
      }
      for (const digest of digests) lines.set(digest, line);
      return record;
    } catch (error) {
      if (error instanceof DirectoryError) return error;
      throw error;
    }
  };
}

export function isRole({ record }: Row): boolean {
  return "kind" in record && record.kind === "role";
}

/** Groups of roles, and groups of other rows. No group takes long, and a new one begins at the row `start`. */
export async function* groupsOf(rows: AsyncIterable<SourceRow>, start: number): AsyncGenerator<[Row, ...Row[]]> {
  const read = firstRowsOnly();
  let group: [Row, ...Row[]] | undefined;
  let index = 0;
  for await (const source of rows) {
    const row: Row = { index: index++, line: source.line, reword: source.reword, record: read(source) };
    if (group && (row.index === start || isRole(row) !== isRole(group[0]))) {
      yield group;
      group = undefined;
    }
    if (group) group.push(row);
    else group = [row];
    const isSlow = "isSlow" in row.record && row.record.isSlow;
    if (isSlow || group.length === (isRole(row) ? ROLES_PER_GROUP : GROUP_SIZE)) {
      yield group;
      group = undefined;
    }
  }
  if (group) yield group;
}
