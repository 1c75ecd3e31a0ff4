import type { Caller } from "./caller.ts";
import type { Outcome } from "./draft.ts";
import type { Revisioned } from "./fields.ts";

export interface JobName {
  organizationId: string;
  id: string;
}

/** Where the file lies. Only the door that reads it knows what these mean. */
export interface JobFile {
  key: string;
  version: string | undefined;
  /** As its sender declared it. */
  charset?: string;
  /** The file was dropped into the bucket, so nobody waits for the answer. */
  wasDropped: boolean;
}

/** What one reading of the whole file has found, before any row is stored. */
export interface Survey {
  format: "csv" | "jsonl" | "xml";
  encoding: string;
  rows: number;
}

export interface Problem {
  line: number | null;
  column: string | null;
  cause: string;
}

/** Something that was accepted, and may not have the effect that was meant. `line` is the first of `count`. */
export interface Note {
  note: string;
  line: number | null;
  count: number;
}

type Counts = Record<Outcome | "failed", number>;

/** What became of a row that was not refused as a whole. */
export interface RowResult {
  outcome: Outcome;
  notes: string[];
  /** Only the row's suspension was stored, for this reason. It counts as failed. */
  refusal?: string;
}

export interface ImportJob extends JobName, Revisioned {
  caller: Caller;
  file: JobFile;
  dryRun: boolean;
  status: "running" | "done" | "failed";
  reason: string | null;
  /** It has failed, and goes on if its message is replayed. */
  mayResume: boolean;
  survey: Survey | null;
  /** Counts the rows from the start of the file up to the place at which the job goes on. */
  counts: Counts;
  /** Rows after that place that had already been stored when the job failed. */
  storedAhead?: Pick<Counts, "created" | "updated">;
  errorCount: number;
  /** What made the whole file unreadable. */
  fileProblems: Problem[];
  notes: Note[];
  notesLeftOut: number;
}

export function rowsDone({ counts }: ImportJob): number {
  return counts.created + counts.updated + counts.unchanged + counts.failed;
}
