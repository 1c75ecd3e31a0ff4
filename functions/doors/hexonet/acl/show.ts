import { isDeepStrictEqual } from "node:util";
import * as z from "zod";
import { ownEntries } from "../../../../shared/model/entries.ts";
import type { Entry } from "../../../../shared/model/entry.ts";
import { LIMITS } from "../../../../shared/model/limits.ts";
import { foldCase } from "../../../../shared/model/text.ts";
import type { User } from "../../../../shared/model/user.ts";
import { tryParseAcl } from "./parse.ts";
import { type Condition, keyOf, type Rule, toLines } from "./rule.ts";

export type AclOwner = Pick<User, "permissions" | "acl" | "vendor">;

/** A stored entry and the rules that stand for it: none, where the language has no way to write it. */
export interface ShownEntry {
  entry: Entry;
  rules: Rule[];
}

interface Size {
  rules: number;
  characters: number;
}

const WrittenText = z.array(z.string()).catch([]);

/** For all entries that take several rules. What is shown must fit in a body, to be sent back. */
const EXPANSION: Size = { rules: LIMITS.permissionsPerAcl, characters: 200_000 };

/** An upper bound, worked out before anything is multiplied out. */
function sizeOf({ permissions, scope }: Entry): Size {
  const longest = (texts: string[]): number => Math.max(0, ...texts.map((text) => text.length));
  const keys = Object.entries(scope);
  const combinations = keys.reduce((product, [, values]) => product * values.length, 1);
  const conditions = keys.reduce((sum, [name, values]) => sum + name.length + longest(values) + "ACL0000==".length, 0);
  const rules = permissions.length * combinations;
  return { rules, characters: rules * conditions + permissions.join("").length * combinations };
}

/** A rule for each permission and each combination of values. */
function rulesFor({ permissions, scope, effect, required = [] }: Entry): Rule[] {
  const [first = "", ...others] = Object.keys(scope).map(foldCase);
  const compulsory = required.length > 0;
  if (compulsory && (others.length > 0 || required.some((name) => foldCase(name) !== first))) return [];
  const combinations = Object.entries(scope).reduce<Condition[][]>(
    (heads, [parameter, values]) =>
      heads.flatMap((head) => values.map((value): Condition[] => [...head, [parameter, value]])),
    [[]],
  );
  const rules = permissions.flatMap((command) =>
    combinations.map((conditions) => ({ command, conditions, compulsory, denies: effect === "deny" })),
  );
  const readBack = tryParseAcl(rules.flatMap(toLines));
  return readBack?.map(keyOf).join() === rules.map(keyOf).join() ? rules : [];
}

/** The user's own entries, the shorthand `permissions` first. */
export function showEntries(user: AclOwner): ShownEntry[] {
  const left = { ...EXPANSION };
  return ownEntries(user).map((entry) => {
    const size = sizeOf(entry);
    if (size.rules === 0) return { entry, rules: [] };
    if (size.rules > 1) {
      if (size.rules > left.rules || size.characters > left.characters) return { entry, rules: [] };
      left.rules -= size.rules;
      left.characters -= size.characters;
    }
    return { entry, rules: rulesFor(entry) };
  });
}

function haveSameRules(one: Rule[], other: Rule[]): boolean {
  return isDeepStrictEqual(new Set(one.map(keyOf)), new Set(other.map(keyOf)));
}

/** The text as it was written, for as long as it has the rules of the stored entries. */
export function showAcl(user: AclOwner, shown = showEntries(user)): { lines: string[]; hidden: number } {
  const rules = shown.flatMap((each) => each.rules);
  const written = WrittenText.parse(user.vendor.hexonet?.acl);
  const isCurrent = rules.length > 0 && haveSameRules(tryParseAcl(written) ?? [], rules);
  return {
    lines: isCurrent ? written : rules.flatMap(toLines),
    hidden: shown.filter(({ entry, rules }) => rules.length === 0 && entry.permissions.length > 0).length,
  };
}
