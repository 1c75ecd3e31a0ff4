import { type DirectoryError, type FieldProblem, InvalidError, renameFields } from "../../../shared/model/errors.ts";
import type { Note } from "../../../shared/model/import-job.ts";
import type { DesiredUser, ImportedUser, RowContext, SourceRow } from "../../../shared/use-cases/imports/source.ts";
import { malformed } from "../../runtime/pipeline/body.ts";
import { toDesiredUser, usernameIn } from "../json-lines/records.ts";
import { lineBatches, requireIntact, type Text } from "../text/lines.ts";
import { NONE } from "./cell-text.ts";
import { codeOf } from "./cells.ts";
import { type Column, findHeader, HEADER_LINES, type Header, isHeaderAgain } from "./header.ts";
import { type CsvRecord, RecordReader } from "./records.ts";

type Filled = Map<string, { column: Column; cell: string }>;

/** By field. A row of another width is refused, since its cells may have slipped into the wrong columns. */
function filledCells({ columns }: Header, cells: CsvRecord["cells"]): Filled {
  if (!cells)
    throw malformed('The row has a quote that is not closed at the end of its cell. Inside quotes, write "".');
  requireIntact(cells.join());
  const width = columns.findLastIndex(Boolean) + 1;
  if (cells.length < width) throw malformed(`The row has only ${cells.length} of the header's ${width} cells.`);
  const filled: Filled = new Map();
  for (const [at, cell] of cells.entries()) {
    if (cell.trim() === "") continue;
    const column = columns[at];
    if (!column) throw malformed(`Cell ${at + 1} has no column. Put quotes around a cell that holds the delimiter.`);
    filled.set(column.field, { column, cell });
  }
  return filled;
}

async function translate(filled: Filled, rowContext: RowContext): Promise<DesiredUser> {
  const fields: Record<string, unknown> = {};
  const problems: FieldProblem[] = [];
  const collect = (error: unknown): undefined => {
    if (!(error instanceof InvalidError)) throw error;
    problems.push(...error.problems);
  };
  for (const [field, { column, cell }] of filled) {
    try {
      fields[field] = await column.read(cell, field, rowContext);
    } catch (error) {
      collect(error);
    }
  }
  const desired = await Promise.resolve(fields).then(toDesiredUser).catch(collect);
  if (!desired || problems.length > 0) throw new InvalidError(problems);
  return desired;
}

function readRow(header: Header, cells: CsvRecord["cells"]): ImportedUser {
  const filled = filledCells(header, cells);
  const [username, email, id] = ["username", "email", "id"].map((field) => {
    const cell = filled.get(field)?.cell;
    return cell === undefined || NONE.test(cell.trim()) ? undefined : codeOf(cell, field);
  });
  return {
    kind: "user",
    name: usernameIn({ username, email }),
    id,
    isSlow: filled.has("password"),
    translate: (rowContext) => translate(filled, rowContext),
  };
}

function inTitles({ columns }: Header, error: DirectoryError): DirectoryError {
  if (!(error instanceof InvalidError)) return error;
  const titles = Object.fromEntries(columns.flatMap((column) => (column ? [[column.field, column.title]] : [])));
  return renameFields(error.problems, { username: titles.email, roles: titles.roleIds, ...titles }, "in-message");
}

/** Ends with an empty batch. */
async function* withHeadTogether(text: Text): AsyncGenerator<string[]> {
  let head: string[] | undefined = [];
  for await (const lines of lineBatches(text)) {
    head &&= head.concat(lines);
    if (head && head.length < HEADER_LINES) continue;
    yield head ?? lines;
    head = undefined;
  }
  if (head) yield head;
  yield [];
}

export async function* csvRows(text: Text, onNote: (note: Omit<Note, "count">) => void): AsyncGenerator<SourceRow> {
  let table: { header: Header; reader: RecordReader } | undefined;
  for await (const batch of withHeadTogether(text)) {
    let lines = batch;
    if (!table) {
      const header = findHeader(batch);
      table = { header, reader: new RecordReader(header.delimiter, header.line + 1) };
      lines = batch.slice(header.line);
      for (const [at, above] of batch.slice(0, header.line - 1).entries()) {
        if (!/^("?sep=.*|[\s,;|"]*)$/is.test(above))
          onNote({ line: at + 1, note: "Text above the header was skipped." });
      }
    }
    const { header, reader } = table;
    for (const { line, cells } of reader.read(lines, batch.length === 0)) {
      if (cells && (cells.every((cell) => cell.trim() === "") || isHeaderAgain(header, cells))) continue;
      yield { line, read: () => readRow(header, cells), reword: (error) => inTitles(header, error) };
    }
  }
}
