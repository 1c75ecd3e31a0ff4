import { DirectoryError, InvalidError } from "../../model/errors.ts";
import type { ImportJob, Note, Problem } from "../../model/import-job.ts";
import { cut } from "../../model/text.ts";
import type { AppliedRow } from "./apply.ts";
import type { Row } from "./groups.ts";

const PROBLEMS_PER_ROW = 10;
const KINDS_OF_NOTE = 50;

function problemsOf({ line, reword }: Row, refusal: DirectoryError): Problem[] {
  const error = reword?.(refusal) ?? refusal;
  if (!(error instanceof InvalidError)) return [{ line, column: null, cause: cut(refusal.message, 500) }];
  const named = error.problems
    .slice(0, PROBLEMS_PER_ROW)
    .map(({ field, message }) => ({ line, column: cut(field, 100), cause: cut(message, 500) }));
  const hasMore = error.problems.length > named.length;
  return hasMore ? [...named, { line, column: null, cause: "The row has further problems." }] : named;
}

export function withNotes(job: ImportJob, added: Omit<Note, "count">[]): ImportJob {
  const notes = new Map(job.notes.map((each) => [each.note, each]));
  let { notesLeftOut } = job;
  for (const { note, line } of added) {
    const known = notes.get(note) ?? { note, line, count: 0 };
    if (known.count > 0 || notes.size < KINDS_OF_NOTE) notes.set(note, { ...known, count: known.count + 1 });
    else notesLeftOut++;
  }
  return { ...job, notes: [...notes.values()], notesLeftOut };
}

/** The job once these rows are counted, and the errors that they add. */
export function withResults(job: ImportJob, applied: AppliedRow[]): [ImportJob, Problem[]] {
  const counts = { ...job.counts };
  const problems: Problem[] = [];
  const notes: Omit<Note, "count">[] = [];
  for (const { row, result } of applied) {
    counts[result instanceof DirectoryError ? "failed" : result.outcome]++;
    if (result instanceof DirectoryError) problems.push(...problemsOf(row, result));
    else notes.push(...result.notes.map((note) => ({ note, line: row.line })));
  }
  const errorCount = job.errorCount + problems.length;
  return [{ ...withNotes(job, notes), counts, errorCount, storedAhead: undefined }, problems];
}
