import { partitionPoint } from "../engine/pattern-index.ts";
import type { Network } from "../model/address.ts";
import { oncePerPair, oncePerWrite, spend } from "./budget.ts";

/** Start inclusive, end exclusive. */
export interface Period {
  from: number;
  to: number;
}

/** An address must be in every one of these lists. */
export type AddressLists = readonly Network[][];

/** When, and from which addresses, a grant counts. */
export interface TimeAndAddress {
  period: Period;
  addressLists: AddressLists;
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

/** The networks in ascending order, without those that lie inside another. */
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
    // Only the last network that starts at or before this one can enclose it.
    const nearest = networks[partitionPoint(networks, (network) => network.first <= first) - 1];
    return nearest !== undefined && last <= nearest.last;
  });
}

const admitsAllOf = oncePerPair((outer: AddressLists, inner: AddressLists): boolean =>
  outer.every((list) => inner.some((other) => encloses(list, other))),
);

/** Whether `outer` counts at every time and from every address at which `inner` does. */
export function coversTimeAndAddress(outer: TimeAndAddress, inner: TimeAndAddress): boolean {
  return (
    isEmpty(inner.period) ||
    (spans(outer.period, inner.period) &&
      (outer.addressLists.length === 0 || admitsAllOf(outer.addressLists, inner.addressLists)))
  );
}
