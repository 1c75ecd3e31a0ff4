import { DirectoryError, type ErrorCode } from "../../shared/model/errors.ts";
import type { Runtime } from "./runtime.ts";

function describe(error: unknown): object {
  if (!(error instanceof Error)) return { name: typeof error };
  return { name: error.name, message: error.message, stack: error.stack, cause: error.cause && describe(error.cause) };
}

/** One line of JSON. It takes no request, so that no header, query or body can end up in a log. */
export function logFault(requestId: string, error: unknown): void {
  console.error(JSON.stringify({ level: "ERROR", requestId, error: describe(error) }));
}

/** What a request, or a queue's message, has come to. */
export interface Notes {
  startedAt: number;
  /** Whatever status the door gives it. */
  refusal?: ErrorCode | "fault";
  allowed?: number;
  denied?: number;
}

const isFault = (refusal: Notes["refusal"]): boolean => refusal === "fault" || refusal === "unavailable";

/** Counts `error` in the request's metrics, and logs its cause if it is a fault. */
export function recordFailure(requestId: string, notes: Notes, error: unknown): void {
  notes.refusal = error instanceof DirectoryError ? error.code : "fault";
  if (isFault(notes.refusal)) logFault(requestId, error);
}

interface Subject {
  door: string;
  /** The route's pattern, or the queue. Never the path, which a caller words. */
  route: string;
  requestId: string;
  status?: number | string;
}

/**
 * One line of JSON in CloudWatch's embedded metric format. Counts of zero are left out, since each metric is paid for
 * by the hours in which it has a value.
 */
export function logRequest({ directory, log = writeLine }: Runtime, subject: Subject, notes: Notes): void {
  const { refusal, allowed, denied, startedAt } = notes;
  const hasFault = isFault(refusal);
  const counts = Object.entries({
    Allowed: allowed,
    Denied: denied,
    Refusals: refusal && !hasFault ? 1 : 0,
    Faults: hasFault ? 1 : 0,
    Conflicts: directory.store.table.takeConflicts(),
  }).filter(([, count]) => count);
  // Metrics belong to the account and the Region, so the alarm watches the faults of one installation, at all its doors.
  const byDoor = [["door"], ["installation", "door"]];
  const metrics = {
    Namespace: "rolegate",
    Dimensions: hasFault ? [...byDoor, [], ["installation"]] : byDoor,
    Metrics: counts.map(([Name]) => ({ Name, Unit: "Count" })),
  };
  const line = {
    level: "INFO",
    ...subject,
    refusal,
    milliseconds: Math.round(performance.now() - startedAt),
    ...Object.fromEntries(counts),
    ...(counts.length > 0 && {
      installation: directory.store.table.name,
      _aws: { Timestamp: Date.now(), CloudWatchMetrics: [metrics] },
    }),
  };
  log(JSON.stringify(line));
}

/** Not through `console`, before whose lines Lambda puts a prefix. */
function writeLine(line: string): void {
  process.stdout.write(`${line}\n`);
}
