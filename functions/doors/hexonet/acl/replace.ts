import { isDeepStrictEqual } from "node:util";
import { SUBJECT_VARIABLE } from "../../../../shared/model/entries.ts";
import type { Entry } from "../../../../shared/model/entry.ts";
import { invalid } from "../../../../shared/model/errors.ts";
import type { UserDraft } from "../../../../shared/model/user.ts";
import type { Item } from "../wire/parameters.ts";
import { parseAcl } from "./parse.ts";
import { keyOf, type Rule, scopeOf, toEntry, toLines } from "./rule.ts";
import { type AclOwner, type ShownEntry, showAcl, showEntries } from "./show.ts";

/** The Node client cuts `${subject.id}` down to `$` in a reply, which is no change by the caller. */
function isAsShown(lines: string[], shownLines: string[]): boolean {
  return (
    lines.length === shownLines.length &&
    shownLines.every((shown, index) => [shown, shown.replace(SUBJECT_VARIABLE, "$")].includes(lines[index] ?? ""))
  );
}

/** Stored with a variable cut like that, a deny would stop matching. */
function refuseCutVariables(items: readonly Item[], shownLines: string[]): void {
  if (!shownLines.some((line) => line.includes("${"))) return;
  const known = new Set(shownLines);
  const cut = items.find(({ text }) => /\$(?!\{)/.test(text) && !known.has(text));
  if (cut)
    throw invalid(cut.name, "format", "has a bare $: the client has probably deleted a subject variable from it");
}

/** What stays of a stored entry. It keeps its own members, so a pattern that heeded letter case goes on doing so. */
function remainsOf({ entry, rules }: ShownEntry, sent: Set<string>): Entry[] {
  const kept = rules.filter((rule) => sent.has(keyOf(rule)));
  if (kept.length === rules.length) return [entry];
  return kept.map(({ command, conditions }) => ({ ...entry, permissions: [command], scope: scopeOf(conditions) }));
}

/** Entries in the order of the text, and behind them those that no text can show. */
function merge(user: AclOwner, shown: ShownEntry[], rules: Rule[]): Pick<AclOwner, "permissions" | "acl"> {
  const sent = new Set(rules.map(keyOf));
  const shorthand = user.permissions.length > 0 ? shown[0] : undefined;
  const holders = new Map<string, ShownEntry[]>();
  for (const each of shown) {
    for (const key of each.rules.map(keyOf)) {
      if (!holders.has(key)) holders.set(key, []);
      holders.get(key)?.push(each);
    }
  }

  const waiting = new Set(shown.filter((each) => each !== shorthand));
  const placed = new Set<string>();
  const written = rules.flatMap((rule) => {
    const key = keyOf(rule);
    if (placed.has(key)) return [];
    placed.add(key);
    return holders.get(key)?.flatMap((each) => (waiting.delete(each) ? remainsOf(each, sent) : [])) ?? [toEntry(rule)];
  });
  return {
    permissions: shorthand ? remainsOf(shorthand, sent).flatMap(({ permissions }) => permissions) : [],
    acl: [...written, ...[...waiting].filter((each) => each.rules.length === 0).map(({ entry }) => entry)],
  };
}

/** The draft for an ACL that is sent. It replaces what StatusRoleUser shows, and nothing else. */
export function replaceAcl(user: AclOwner, items: readonly Item[]): Pick<UserDraft, "permissions" | "acl" | "vendor"> {
  const rules = parseAcl(items);
  const lines = rules.length === 0 ? [] : items.map(({ text }) => text);
  const shown = showEntries(user);
  const shownLines = showAcl(user, shown).lines;
  if (isAsShown(lines, shownLines)) return {};
  refuseCutVariables(items, shownLines);

  const merged = merge(user, shown, rules);
  // A record has a limited size, so a text that would be shown like this anyway is not stored.
  const plain = showEntries({ ...merged, vendor: {} }).flatMap((each) => each.rules.flatMap(toLines));
  return {
    ...merged,
    vendor: { hexonet: { acl: lines.length === 0 || isDeepStrictEqual(lines, plain) ? null : lines } },
  };
}
