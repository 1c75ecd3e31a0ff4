import { partitionPoint } from "../engine/pattern-index.ts";
import type { Network } from "../model/address.ts";
import { oncePerPair, oncePerWrite, spend } from "./budget.ts";

/** In order, without those that lie inside another. Only the last that starts at or before a network can enclose it. */
const outermost = oncePerWrite((list: Network[]): Network[] => {
  spend(8 * list.length);
  const kept: Network[] = [];
  for (const network of list.toSorted((one, other) => Number(one.first - other.first))) {
    if (network.last > (kept.at(-1)?.last ?? -1n)) kept.push(network);
  }
  return kept;
});

function encloses(outer: Network[], inner: Network[]): boolean {
  const networks = outermost(outer);
  return inner.every(({ first, last }) => {
    spend(3);
    const nearest = networks[partitionPoint(networks, (network) => network.first <= first) - 1];
    return nearest !== undefined && last <= nearest.last;
  });
}

const admitsAllOf = oncePerPair((outer: Reach["addressLists"], inner: Reach["addressLists"]): boolean =>
  outer.every((list) => inner.some((other) => encloses(list, other))),
);

/** Whether `outer` holds whenever and wherever `inner` does. */
export function reaches(outer: Reach, inner: Reach): boolean {
  return (
    isEmpty(inner.period) ||
    (spans(outer.period, inner.period) &&
      (outer.addressLists.length === 0 || admitsAllOf(outer.addressLists, inner.addressLists)))
  );
}

/** Start inclusive, end exclusive. */
export interface Period {
  from: number;
  to: number;
}

/** When and where something holds. */
export interface Reach {
  period: Period;
  /** An address must pass every one of these. */
  addressLists: readonly Network[][];
}

export function intersect(one: Period, other: Period): Period {
  return { from: Math.max(one.from, other.from), to: Math.min(one.to, other.to) };
}

export function isEmpty({ from, to }: Period): boolean {
  return from >= to;
}

export function spans(outer: Period, inner: Period): boolean {
  return isEmpty(inner) || (outer.from <= inner.from && inner.to <= outer.to);
}
