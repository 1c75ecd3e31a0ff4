/**
 * The time that an invocation has left. Every call to AWS and every pause before a retry ends by then, so the caller
 * gets an answer in its door's format, and not the gateway's after Lambda has cut the function off. The deadline goes
 * with the asynchronous context, because stores and role snapshots outlive an invocation.
 */
import { AsyncLocalStorage } from "node:async_hooks";

interface Deadline {
  /** On the clock of `performance.now`. */
  at: number;
  /** The most that one call may take, with the SDK's own retries. */
  callMs: number;
}

const NONE: Deadline = { at: Number.POSITIVE_INFINITY, callMs: Number.POSITIVE_INFINITY };
const current = new AsyncLocalStorage<Deadline>();

export function withDeadline<Result>(ms: number, work: () => Result): Result {
  return current.run({ ...NONE, at: performance.now() + ms }, work);
}

/** For work that should fail early when a service is silent, but may take long while it answers. */
export function withCallLimit<Result>(callMs: number, work: () => Result): Result {
  return current.run({ ...(current.getStore() ?? NONE), callMs }, work);
}

export function msUntilDeadline(): number {
  return (current.getStore() ?? NONE).at - performance.now();
}

class TimeoutError extends Error {
  override name = "TimeoutError";
}

/** Makes one call of an SDK client. It fails with a `TimeoutError` when time is up, and may still take effect then. */
export async function beforeDeadline<Reply>(
  send: (options: { abortSignal?: AbortSignal }) => Promise<Reply>,
): Promise<Reply> {
  const ms = Math.min(msUntilDeadline(), (current.getStore() ?? NONE).callMs);
  if (ms === Number.POSITIVE_INFINITY) return send({});
  if (ms <= 0) throw new TimeoutError("No time was left for the call.");
  const controller = new AbortController();
  // The signal alone would not end the SDK's pause between two attempts.
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      reject(new TimeoutError(`The call was not answered within ${Math.round(ms)} ms.`));
      controller.abort();
    }, ms);
    send({ abortSignal: controller.signal })
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}
