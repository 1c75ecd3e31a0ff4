/**
 * Some clients read an ACL into a model that lacks effects and most scope keys, and save what is left. Taken as it is,
 * that would turn a deny into an allow.
 */

import { isDeepStrictEqual } from "node:util";
import type { Entry } from "./entry.ts";
import { type InvalidError, invalid, quote } from "./errors.ts";
import { getOrAdd } from "./memoize.ts";

/** The scope keys that a client keeps. Of the rest of an entry, it keeps only `permissions`. */
type KnownKeys = readonly string[];

interface Stored {
  entry: Entry;
  /** What the client cannot see of it. Undefined if that is nothing. */
  hidden: Omit<Entry, "permissions"> | undefined;
}

function scopePart({ scope }: Entry, keeps: (key: string) => boolean): Entry["scope"] {
  return Object.fromEntries(Object.entries(scope).filter(([key]) => keeps(key)));
}

function hiddenPart(entry: Entry, known: KnownKeys): Stored["hidden"] {
  const { permissions: _, scope: __, ...members } = entry;
  const scope = scopePart(entry, (key) => !known.includes(key));
  const isDefault = (value: unknown): boolean => value === "allow" || value === false || isDeepStrictEqual(value, []);
  return Object.keys(scope).length === 0 && Object.values(members).every(isDefault) ? undefined : { ...members, scope };
}

/** Equal for entries that look alike to the client. */
function appearanceOf({ permissions, scope }: Entry, known: KnownKeys): string {
  return JSON.stringify([permissions.toSorted(), known.map((key) => scope[key]?.toSorted())]);
}

function indexBy<Item>(items: Item[], keysOf: (item: Item) => string[]): Map<string, Item[]> {
  const index = new Map<string, Item[]>();
  for (const item of items) {
    for (const key of new Set(keysOf(item))) getOrAdd(index, key, () => []).push(item);
  }
  return index;
}

function refusal({ entry, hidden }: Stored, problem: string): InvalidError {
  const { scope = {}, effect, ...members } = hidden ?? {};
  const parts = [
    ...(effect === "deny" ? ['effect "deny"'] : []),
    ...Object.keys(members),
    ...Object.keys(scope).map((key) => `the scope key ${quote(key)}`),
  ];
  const subject = `the stored entry for ${quote(entry.permissions.join(", "))} has ${parts.slice(0, 3).join(" and ")}`;
  const remedy = 'If that is meant, use the CLI or the console, or spell out "effect" in an entry';
  return invalid("acl", "fixed", `${subject}, which this client seems unable to send, and ${problem}. ${remedy}`);
}

/** For each sent entry, the stored one that it repeats. Entries that look alike are paired in their order. */
function findUnchanged(stored: Stored[], sent: Entry[], known: KnownKeys): (Stored | undefined)[] {
  const waiting = indexBy(stored, ({ entry }) => [appearanceOf(entry, known)]);
  const origins = sent.map((entry) => waiting.get(appearanceOf(entry, known))?.shift());
  for (const origin of origins) {
    const twin = origin && waiting.get(appearanceOf(origin.entry, known))?.[0];
    if (!twin || isDeepStrictEqual(origin.hidden, twin.hidden)) continue;
    throw refusal(origin.hidden ? origin : twin, "without that it cannot be told from another entry");
  }
  return origins;
}

/**
 * `sent`, with what the client could not see of `storedAcl` put back. An entry that was edited is known by the
 * permissions that it still has. Throws where that leaves a doubt, and where the change is to a deny or to a required
 * parameter: the client took that entry for a plain allow, so the change would do the opposite of what was meant.
 */
export function restoreHiddenParts(storedAcl: Entry[], sent: Entry[], known: KnownKeys): Entry[] {
  const stored = storedAcl.map((entry) => ({ entry, hidden: hiddenPart(entry, known) }));
  if (!stored.some(({ hidden }) => hidden)) return sent;
  const unchanged = findUnchanged(stored, sent, known);
  const repeated = new Set(unchanged);
  const changed = stored.filter((each) => !repeated.has(each));
  const restriction = changed.find(({ entry }) => entry.effect === "deny" || entry.required?.length);
  if (restriction) throw refusal(restriction, "the request changes or removes that entry");

  const byPermission = indexBy(changed, ({ entry }) => entry.permissions);
  const origins = sent.map((entry, at) => {
    if (unchanged[at]) return unchanged[at];
    const candidates = new Set([...new Set(entry.permissions)].flatMap((each) => byPermission.get(each) ?? []));
    const narrowed = [...candidates].find(({ hidden }) => hidden);
    if (narrowed && candidates.size > 1) throw refusal(narrowed, "the request mixes its permissions with another's");
    return [...candidates][0];
  });
  const kept = new Set(origins);
  const dropped = changed.find((each) => each.hidden && !kept.has(each));
  if (dropped && kept.has(undefined)) throw refusal(dropped, "the request puts another entry in its place");

  return sent.map((entry, at) => {
    const hidden = origins[at]?.hidden;
    return hidden ? { ...entry, ...hidden, scope: { ...hidden.scope, ...entry.scope } } : entry;
  });
}

/** Whether the client could have sent these entries. */
export function isWithinModel(acl: Entry[], known: KnownKeys): boolean {
  return acl.every(
    (entry) => Object.keys(entry).length === 2 && Object.keys(entry.scope).every((key) => known.includes(key)),
  );
}

/** For a client of which it is not known whether it dropped those parts on purpose. */
export function refuseLossOfHiddenParts(storedAcl: Entry[], sent: Entry[], known: KnownKeys): void {
  for (const entry of restoreHiddenParts(storedAcl, sent, known)) {
    const hidden = hiddenPart(entry, known);
    if (hidden) throw refusal({ entry, hidden }, "the request would erase that");
  }
}
