/**
 * The guard's work for one write is counted in steps, so that the same write gets the same answer on any machine.
 * Code that allocates is charged for the memory too. The guard never awaits, so the count can live in this module.
 */
import { DirectoryError } from "../model/errors.ts";
import { LIMITS } from "../model/limits.ts";
import { getOrAdd } from "../model/memoize.ts";

/** Not a `GuardError`, after which the guard may try another way to allow the write. This one ends the attempt. */
export class BudgetError extends DirectoryError {
  constructor() {
    super(
      "forbidden",
      `Refused by the grant guard: comparing this access with yours takes more than its budget of ` +
        `${LIMITS.guardSteps.toLocaleString("en-US")} steps. It helps to have fewer permissions and denies, and fewer ` +
        "patterns with * in the middle. Taking access away needs no comparison for a caller who holds everything, or " +
        "rolegate:Offboard.",
    );
  }
}

interface Work {
  steps: number;
  caches: Map<unknown, unknown>[];
}

let work: Work | undefined;
let cacheCount = 0;

/** Runs `guard` on a new budget, or on the one that is open. */
export function withinBudget<Result>(guard: () => Result): Result {
  if (work) return guard();
  work = { steps: 0, caches: [] };
  try {
    return guard();
  } finally {
    work = undefined;
  }
}

/** Outside `withinBudget`, as in `rolegate plan`, nothing is counted. */
export function spend(steps: number): void {
  if (!work) return;
  work.steps += steps;
  if (work.steps > LIMITS.guardSteps) throw new BudgetError();
}

export function stepsSpent(): number {
  return work?.steps ?? 0;
}

/** Memoizes `make` while a budget is open. A longer-lived cache would make a warm instance count fewer steps. */
export function oncePerWrite<Key, Value>(make: (key: Key) => Value): (key: Key) => Value {
  const slot = cacheCount++;
  const makeAndKeep = (key: Key): Value => {
    spend(12);
    return make(key);
  };
  return (key) => {
    if (!work) return make(key);
    work.caches[slot] ??= new Map();
    return getOrAdd(work.caches[slot] as Map<Key, Value>, key, makeAndKeep);
  };
}

export function oncePerPair<One, Other, Value>(
  make: (one: One, other: Other) => Value,
): (one: One, other: Other) => Value {
  const resultsOf = oncePerWrite((_: One) => new Map<Other, Value>());
  return (one, other) =>
    getOrAdd(resultsOf(one), other, () => {
      spend(10);
      return make(one, other);
    });
}
