/**
 * Reads several items as they were at one moment. A batch read alone does not: it takes each item at a moment of its
 * own. `docs/contributing/architecture.md` has the argument.
 */
import QuickLRU from "quick-lru";
import { StaleError } from "./table/retry.ts";

/** If this many reads in a row each meet several changes, the use case pauses and starts over. */
const READS = 4;

/** The revisions that one instance has read. None is ever used twice, so an item that still has one has not changed. */
export class SeenRevisions {
  readonly #firstSeenAt = new QuickLRU<string, number>({ maxSize: 20_000 });
  /** Counts replies, since reads of other requests may overlap. */
  #clock = 0;

  /** Call it before a read. The returned function says which of the revisions read were known beforehand. */
  beforeRead(): (revisions: readonly string[]) => Set<string> {
    const startedAt = this.#clock;
    return (revisions) => {
      const now = ++this.#clock;
      for (const each of revisions) this.#firstSeenAt.set(each, this.#firstSeenAt.get(each) ?? now);
      return new Set(revisions.filter((each) => (this.#firstSeenAt.get(each) ?? now) <= startedAt));
    };
  }
}

interface ConsistentSource<Value> {
  read(): Promise<Value>;
  /** One for each item that was read. */
  revisionsOf(value: Value): string[];
  /** Revisions that need not have been seen before, because the item itself shows that it was written early enough. */
  settledIn?(value: Value): string[];
  /** Reads that depend on the value. They share the round trip that confirms it. */
  prefetch(value: Value): Promise<unknown>;
}

/** One round trip while nothing has changed. One item that changes all the time costs a second, and no more. */
export async function readConsistently<Value>(seen: SeenRevisions, source: ConsistentSource<Value>): Promise<Value> {
  let earlier: { value: Value; known: string[]; unknown: number } | undefined;
  for (let count = 0; count < READS; count++) {
    const knownAmong = seen.beforeRead();
    const [value] = await Promise.all([source.read(), earlier && source.prefetch(earlier.value)]);
    const revisions = new Set(source.revisionsOf(value));
    const known = new Set([...knownAmong([...revisions]), ...(source.settledIn?.(value) ?? [])]);
    // Every item already had its revision when this read began.
    if (known.size === revisions.size) return value;
    // All items but one had the same revision before and after the previous read, and so also at the moment at which it
    // read that one.
    if (earlier?.unknown === 1 && earlier.known.every((each) => revisions.has(each))) return earlier.value;
    earlier = { value, known: [...known], unknown: revisions.size - known.size };
  }
  throw new StaleError("The items keep changing while they are read.");
}
