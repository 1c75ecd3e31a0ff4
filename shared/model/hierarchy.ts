import { getOrAdd } from "./memoize.ts";

/** A role's place in the hierarchy. */
export interface RoleLinks {
  number: number;
  id: string;
  juniors: number[];
  /** Its own ACL has an unscoped `*`. */
  allowsEverything: boolean;
}

/** Which role includes which, for a whole organization. A role without links need not be in it. */
export class Hierarchy {
  readonly #links: ReadonlyMap<number, RoleLinks>;
  readonly #seniors = new Map<number, RoleLinks[]>();

  constructor(links: ReadonlyMap<number, RoleLinks>) {
    this.#links = links;
    for (const senior of links.values()) {
      for (const junior of senior.juniors) getOrAdd(this.#seniors, junior, () => []).push(senior);
    }
  }

  seniorsOf(number: number): RoleLinks[] {
    return (this.#seniors.get(number) ?? []).toSorted((a, b) => a.number - b.number);
  }

  /** `numbers`, and every role that includes one of them at any depth. */
  upwardsFrom(numbers: readonly number[]): number[] {
    const found = new Set(numbers);
    for (const number of found) for (const senior of this.#seniors.get(number) ?? []) found.add(senior.number);
    return [...found];
  }

  rolesThatAllowEverything(): number[] {
    return this.upwardsFrom(
      [...this.#links.values()].filter((role) => role.allowsEverything).map(({ number }) => number),
    );
  }

  /** The number of links in the longest chain above a role. */
  heightAbove(number: number): number {
    return longestChain(number, (each) => this.seniorsOf(each).map((senior) => senior.number));
  }
}

/** The number of steps in the longest walk from `start`. */
export function longestChain(start: number, next: (number: number) => readonly number[]): number {
  const lengths = new Map<number, number>();
  const walk = (number: number): number => {
    const known = lengths.get(number);
    if (known !== undefined) return known;
    // Links read while a write is under way could form a loop; this ends the walk there.
    lengths.set(number, 0);
    const length = next(number).reduce((longest, each) => Math.max(longest, walk(each) + 1), 0);
    lengths.set(number, length);
    return length;
  };
  return walk(start);
}
