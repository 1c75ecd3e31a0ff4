import ipaddr from "ipaddr.js";
import { blockReason } from "../../shared/engine/decide.ts";
import { effectiveRules } from "../../shared/engine/effective.ts";
import type { Rule } from "../../shared/engine/rule.ts";
import type { Subject } from "../../shared/engine/subject.ts";
import { type Address, admits, type Network, toAddressList } from "../../shared/model/address.ts";
import { regionsOf, type Standing } from "./request-set.ts";

const END = 1n << 128n;

/** Addresses that every list in question treats alike. */
export interface Place {
  /** One of them. Undefined stands for a request without an address, and for all that no list names. */
  address: Address | undefined;
  ranges: Network[];
}

export function placesOf(subjects: Subject[]): Place[] {
  const lists = subjects.flatMap(({ addresses, held }) => [
    ...(addresses ? [addresses] : []),
    ...held.flatMap(({ closure }) => closure.addressLists),
  ]);
  const edges = [...new Set([0n, ...lists.flat().flatMap(({ first, last }) => [first, last + 1n]), END])];
  edges.sort((one, other) => (one < other ? -1 : 1));
  const keyOf = (address: Address | undefined): string => lists.map((list) => Number(admits(list, address))).join("");
  const places = new Map<string, Place>([[keyOf(undefined), { address: undefined, ranges: [] }]]);
  for (const [index, first] of edges.slice(0, -1).entries()) {
    const place = places.get(keyOf(first)) ?? { address: first, ranges: [] };
    place.ranges.push({ first, last: (edges[index + 1] ?? END) - 1n });
    places.set(keyOf(first), place);
  }
  return [...places.values()];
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

/** Null for all of them. */
export function describePlaces(some: Place[], all: Place[]): string | null {
  if (some.length === all.length) return null;
  const isOutside = some.some(({ address }) => address === undefined);
  const ranges = all.filter((place) => some.includes(place) !== isOutside).flatMap((place) => place.ranges);
  const joined: Network[] = [];
  for (const { first, last } of ranges.sort((one, other) => (one.first < other.first ? -1 : 1))) {
    const previous = joined.at(-1);
    if (previous && previous.last + 1n === first) previous.last = last;
    else joined.push({ first, last });
  }
  return `from ${isOutside ? "outside " : ""}${joined.map(formatRange).join(", ")}`;
}

/** Regions are kept here, and are those of one user: `${subject.…}` is filled in. */
export type RegionCache = Map<Rule, ReturnType<typeof regionsOf>>;

export function standingOf(subject: Subject, time: number, address: Address | undefined, cache: RegionCache): Standing {
  const standing: Standing = { allows: [], blocks: [] };
  if (blockReason(subject, { time, address })) return standing;
  for (const { rule, roles, allowedIps, isAboveLevel } of effectiveRules(subject, time)) {
    const regions = cache.get(rule) ?? regionsOf(rule, subject.user);
    cache.set(rule, regions);
    for (const region of regions.lacking) standing.blocks.push(region);
    if (rule.denies) standing.blocks.push(...regions.matched);
    else if (!isAboveLevel && allowedIps.every((list) => admits(toAddressList(list), address))) {
      standing.allows.push(...regions.matched.map((region) => ({ ...region, roles })));
    }
  }
  return standing;
}
