/**
 * The time that an invocation has left. Every call to AWS and every pause before a retry ends by then, so the caller
 * gets an answer in its door's format, and not the gateway's after Lambda has cut the function off. The deadline goes
 * with the asynchronous context, because stores and role snapshots outlive an invocation.
 */
import { AsyncLocalStorage } from "node:async_hooks";

interface Deadline {
  /** On the clock of `performance.now`. */
  at: number;
  /** The time after `at` that the function keeps for its last steps. */
  reserveMs: number;
  /** The most that one call may take, with the SDK's own retries. */
  callMs: number;
}

const NONE: Deadline = { at: Number.POSITIVE_INFINITY, reserveMs: 0, callMs: Number.POSITIVE_INFINITY };
const current = new AsyncLocalStorage<Deadline>();

export function withDeadline<Result>(remainingMs: number, reserveMs: number, work: () => Result): Result {
  return current.run({ ...NONE, at: performance.now() + remainingMs - reserveMs, reserveMs }, work);
}

/** For recording a failure, which the deadline itself may have caused. It may use two thirds of the reserve. */
export function usingReserve<Result>(work: () => Result): Result {
  const { at, reserveMs } = current.getStore() ?? NONE;
  return current.run({ ...NONE, at: at + (reserveMs * 2) / 3 }, work);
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
  send: (options: { abortSignal?: AbortSignal; requestTimeout?: number }) => Promise<Reply>,
): Promise<Reply> {
  const { callMs } = current.getStore() ?? NONE;
  const ms = Math.min(msUntilDeadline(), callMs);
  if (ms === Number.POSITIVE_INFINITY) return send({});
  if (ms <= 0) throw new TimeoutError("No time was left for the call.");
  const controller = new AbortController();
  // Two attempts fit, so one dead connection does not fail the call.
  const requestTimeout = Number.isFinite(callMs) ? callMs / 2 : undefined;
  // The signal alone would not end the SDK's pause between two attempts.
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => {
      reject(new TimeoutError(`The call was not answered within ${Math.round(ms)} ms.`));
      controller.abort();
    }, ms);
    send({ abortSignal: controller.signal, requestTimeout })
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}
