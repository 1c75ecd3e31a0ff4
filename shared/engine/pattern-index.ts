/** For comparing many patterns with many. A decision looks up one action, and uses the lighter `ActionIndex`. */
import { getOrAdd, lazy } from "../model/memoize.ts";
import { matches, overlaps, type Pattern } from "./pattern.ts";

/** Counts the work as it is done. A step is about one look-up of a short text. */
export type Meter = (steps: number) => void;

type Test<Value> = (value: Value) => boolean;

/** Values by prefix, or by suffix. */
class AffixMap<Value> {
  readonly #values = new Map<string, Value>();
  readonly #lengths = new Set<number>();
  #sorted: { order: string; value: Value }[] | undefined;
  readonly #isSuffix: boolean;
  readonly #meter: Meter;

  constructor(isSuffix: boolean, meter: Meter) {
    meter(80);
    this.#isSuffix = isSuffix;
    this.#meter = meter;
  }

  getOrAdd(affix: string, make: () => Value): Value {
    this.#lengths.add(affix.length);
    return getOrAdd(this.#values, affix, make);
  }

  /** Tests the values of the affixes that `text` has. */
  someWithin(text: string, test: Test<Value>): boolean {
    for (const length of this.#lengths) {
      this.#meter(length > text.length ? 1 : 2 + (length >> 4));
      if (length > text.length) continue;
      const value = this.#values.get(this.#isSuffix ? text.slice(text.length - length) : text.slice(0, length));
      if (value !== undefined && test(value)) return true;
    }
    return false;
  }

  /** Like `someWithin`, and also tests the values of the longer affixes that have `text` as their affix. */
  someAgreeing(text: string, test: Test<Value>): boolean {
    if (this.someWithin(text, test)) return true;
    const [from, to] = this.#beyond(text);
    for (let at = from; at < to; at++) if (test(this.#sorted?.[at]?.value as Value)) return true;
    return false;
  }

  countBeyond(text: string): number {
    const [from, to] = this.#beyond(text);
    return to - from;
  }

  #orderOf(text: string): string {
    this.#meter(4 + (this.#isSuffix ? text.length >> 1 : text.length >> 4));
    return this.#isSuffix ? text.split("").reverse().join("") : text;
  }

  /** In sorted order, the affixes that go on beyond a text follow it directly. */
  #beyond(text: string): [from: number, to: number] {
    this.#sorted ??= [...this.#values]
      .map(([affix, value]) => ({ order: this.#orderOf(affix), value }))
      .sort((one, other) => (one.order < other.order ? -1 : 1));
    const start = this.#orderOf(text);
    return [
      partitionPoint(this.#sorted, ({ order }) => order <= start),
      partitionPoint(this.#sorted, ({ order }) => order <= start || order.startsWith(start)),
    ];
  }
}

/** How many items pass `test`, given that those come first. */
export function partitionPoint<Item>(items: readonly Item[], test: Test<Item>): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (test(items[middle] as Item)) low = middle + 1;
    else high = middle;
  }
  return low;
}

interface Stored<Value> {
  pattern: Pattern;
  value: Value;
}

/** By one end of the pattern, then by the other. */
type Tree<Value> = AffixMap<AffixMap<Stored<Value>[]>>;

/** The pattern as text, with NUL for each wildcard. No pattern holds NUL, so only a wildcard matches it. */
function textOf(pattern: Pattern): string {
  return pattern.length === 1 ? (pattern[0] as string) : pattern.join("\0");
}

function endsOf(pattern: Pattern, tailFirst: boolean): [string, string] {
  const [head, tail] = [pattern[0] as string, pattern[pattern.length - 1] as string];
  return tailFirst ? [tail, head] : [head, tail];
}

/** The steps of one `matches`. Only the pieces between two wildcards have to be searched for. */
export function costOfMatch(pattern: Pattern, length: number): number {
  return pattern.length > 2 ? pattern.length - 1 + (length >> 3) : 1 + (length >> 6);
}

/**
 * One value for each pattern. Patterns are found by what comes before their first wildcard and after their last, so
 * only those that differ in nothing but the middle are tried one by one. Add all patterns before the first search.
 */
export class PatternIndex<Value> {
  readonly #stored = new Map<string, Stored<Value>>();
  readonly #wildcards: Stored<Value>[] = [];
  readonly #meter: Meter;
  readonly #wildcardTree = lazy(() => this.#toTree(this.#wildcards, false));
  readonly #byHead = lazy(() => this.#toTree(this.#stored.values(), false));
  readonly #byTail = lazy(() => this.#toTree(this.#stored.values(), true));

  constructor(meter: Meter) {
    meter(120);
    this.#meter = meter;
  }

  getOrAdd(pattern: Pattern, make: () => Value): Value {
    return getOrAdd(this.#stored, this.#read(pattern), () => {
      this.#meter(25);
      const stored = { pattern, value: make() };
      if (pattern.length > 1) this.#wildcards.push(stored);
      return stored;
    }).value;
  }

  get(pattern: Pattern): Value | undefined {
    return this.#stored.get(this.#read(pattern))?.value;
  }

  /** Tests the values of the patterns that match every text which `pattern` does. */
  someIncluding(pattern: Pattern, test: Test<Value>): boolean {
    const text = this.#read(pattern);
    const same = this.#stored.get(text);
    if (same && test(same.value)) return true;
    if (this.#wildcards.length === 0) return false;
    const passes = (stored: Stored<Value>): boolean => {
      this.#meter(costOfMatch(stored.pattern, text.length));
      return stored !== same && matches(stored.pattern, text) && test(stored.value);
    };
    return this.#wildcardTree().someWithin(text, (tails) => tails.someWithin(text, (list) => list.some(passes)));
  }

  /** Tests the values of the patterns that match some text which `pattern` does. */
  someOverlapping(pattern: Pattern, test: Test<Value>): boolean {
    if (pattern.length === 1) return this.someIncluding(pattern, test);
    const [head, tail] = endsOf(pattern, false);
    const tailFirst = tail !== "" && this.#byTail().countBeyond(tail) < this.#byHead().countBeyond(head);
    const [first, second] = endsOf(pattern, tailFirst);
    const passes = (stored: Stored<Value>): boolean => {
      this.#meter(costOfMatch(pattern, stored.pattern[0]?.length ?? 0));
      return overlaps(stored.pattern, pattern) && test(stored.value);
    };
    const tree = tailFirst ? this.#byTail() : this.#byHead();
    return tree.someAgreeing(first, (others) => others.someAgreeing(second, (list) => list.some(passes)));
  }

  #read(pattern: Pattern): string {
    const text = textOf(pattern);
    this.#meter(2 * pattern.length + (text.length >> 5));
    return text;
  }

  #toTree(all: Iterable<Stored<Value>>, tailFirst: boolean): Tree<Value> {
    const tree: Tree<Value> = new AffixMap(tailFirst, this.#meter);
    for (const stored of all) {
      this.#meter(30);
      const [first, second] = endsOf(stored.pattern, tailFirst);
      const others = tree.getOrAdd(first, () => new AffixMap(!tailFirst, this.#meter));
      others.getOrAdd(second, () => []).push(stored);
    }
    return tree;
  }
}

export function toPatternSet(patterns: Iterable<Pattern>, meter: Meter): PatternIndex<true> {
  const index = new PatternIndex<true>(meter);
  for (const pattern of patterns) index.getOrAdd(pattern, () => true);
  return index;
}
