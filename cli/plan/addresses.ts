import ipaddr from "ipaddr.js";
import type { Subject } from "../../shared/engine/subject.ts";
import { type Address, admits, type Network } from "../../shared/model/address.ts";

const END = 1n << 128n;

/** Addresses that are in the same address lists, and so get the same decisions. */
export interface AddressGroup {
  /** One of them. Undefined for the addresses that are in no list, and for a request without an address. */
  address: Address | undefined;
  ranges: Network[];
}

export function addressGroupsOf(subjects: Subject[]): AddressGroup[] {
  const lists = subjects.flatMap(({ addresses, held }) => [
    ...(addresses ? [addresses] : []),
    ...held.flatMap(({ closure }) => closure.addressLists),
  ]);
  const edges = [...new Set([0n, ...lists.flat().flatMap(({ first, last }) => [first, last + 1n]), END])];
  edges.sort((one, other) => Number(one - other));
  const keyOf = (address: Address | undefined): string => lists.map((list) => Number(admits(list, address))).join("");
  const groups = new Map<string, AddressGroup>([[keyOf(undefined), { address: undefined, ranges: [] }]]);
  for (const [index, first] of edges.slice(0, -1).entries()) {
    const group = groups.get(keyOf(first)) ?? { address: first, ranges: [] };
    group.ranges.push({ first, last: (edges[index + 1] ?? END) - 1n });
    groups.set(keyOf(first), group);
  }
  return [...groups.values()];
}

export function formatAddress(address: Address): string {
  const groups = address.toString(16).padStart(32, "0").match(/.{4}/g) ?? [];
  return ipaddr.process(groups.join(":")).toString();
}

function formatRange({ first, last }: Network): string {
  const [start, size] = [formatAddress(first), last - first + 1n];
  if (size === 1n) return start;
  if ((size & (size - 1n)) !== 0n || first % size !== 0n) return `${start}-${formatAddress(last)}`;
  return `${start}/${(start.includes(":") ? 129 : 33) - size.toString(2).length}`;
}

/** Null if `some` are all of the groups. */
export function describeAddresses(some: AddressGroup[], all: AddressGroup[]): string | null {
  if (some.length === all.length) return null;
  const isOutside = some.some(({ address }) => address === undefined);
  const ranges = all.filter((group) => some.includes(group) !== isOutside).flatMap((group) => group.ranges);
  const joined: Network[] = [];
  for (const { first, last } of ranges.sort((one, other) => Number(one.first - other.first))) {
    const previous = joined.at(-1);
    if (previous && previous.last + 1n === first) previous.last = last;
    else joined.push({ first, last });
  }
  return `from ${isOutside ? "outside " : ""}${joined.map(formatRange).join(", ")}`;
}
