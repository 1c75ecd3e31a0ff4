import { setTimeout as sleep } from "node:timers/promises";
import { DirectoryError } from "../../model/errors.ts";
import { msUntilDeadline } from "./deadline.ts";

/** What was read has changed. Nothing was written, and the use case starts over. */
export class StaleError extends Error {
  override name = "StaleError";
}

/** The invocation's deadline can cut it short. */
const PATIENCE_MS = 18_000;
const FIRST_PAUSE_MS = 15;
const LONGEST_PAUSE_MS = 1_500;

/** Returns a function that waits a random, growing time and resolves true; or false, once patience or time has run out. */
export function backoff(patienceMs: number): () => Promise<boolean> {
  const givesUpAt = performance.now() + patienceMs;
  let ceiling = FIRST_PAUSE_MS;
  return async () => {
    const pauseMs = Math.random() * ceiling;
    if (performance.now() >= givesUpAt || pauseMs >= msUntilDeadline()) return false;
    await sleep(pauseMs);
    ceiling = Math.min(ceiling * 2, LONGEST_PAUSE_MS);
    return true;
  };
}

export function busy(cause?: unknown): DirectoryError {
  return new DirectoryError("unavailable", "The directory is busy, and nothing was changed. Try again.", { cause });
}

/** Runs `attempt` again, from its first read, for as long as it loses races. */
export async function retrying<Result>(attempt: () => Promise<Result>): Promise<Result> {
  const pause = backoff(PATIENCE_MS);
  for (;;) {
    try {
      return await attempt();
    } catch (error) {
      if (!(error instanceof StaleError)) throw error;
      if (!(await pause())) throw busy(error);
    }
  }
}

const TRANSIENT_NAMES = new Set([
  "InternalServerError",
  "ProvisionedThroughputExceededException",
  "RequestLimitExceeded",
  "ThrottlingException",
  "TimeoutError",
  "TransactionInProgressException",
]);

/** Whether the SDK, having used up its own attempts, failed in a way that may pass. */
export function isTransient(error: unknown): boolean {
  const { name, code, $fault } = Object(error) as { name?: string; code?: unknown; $fault?: string };
  return (
    TRANSIENT_NAMES.has(name ?? "") ||
    $fault === "server" ||
    (typeof code === "string" && /^E[A-Z_]+$/.test(code) && !code.startsWith("ERR_"))
  );
}

export function asBusy(error: unknown): never {
  throw isTransient(error) ? busy(error) : error;
}
