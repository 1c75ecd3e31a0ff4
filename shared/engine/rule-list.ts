/**
 * In a large directory a decision mostly waits for memory. So the rules that can concern one subject are laid out in
 * one flat list, with all that is needed to pass over those for other actions.
 */
import type { Network } from "../model/address.ts";
import { matches, type Pattern } from "./pattern.ts";
import { NONE, type Rule } from "./rule.ts";

/** The roles through which a subject has a rule, and the level and addresses that their allows require. */
export interface RolePath {
  roles: readonly string[];
  requiredLevel: number;
  addressLists: readonly Network[][];
}

export const OWN_PATH: RolePath = { roles: NONE, requiredLevel: 0, addressLists: NONE };

/** A rule, for one of its actions. */
export interface Match extends Omit<Rule, "actions">, RolePath {
  /** That action, or what comes before its first wildcard. */
  head: string;
  /** Only where the head alone does not decide. */
  pattern: Pattern | undefined;
}

/** Signatures and their rules, in turn. An odd signature means that the action has a wildcard. */
export type RuleList = readonly (number | Match)[];

/** Beyond this many actions, a copy for each senior and each subject would cost more than it saves. */
const LISTED_ACTIONS = 64;

export function toMatch(
  { denies, conditions, required, entry }: Rule,
  rolePath: RolePath,
  head = "",
  pattern?: Pattern,
): Match {
  const { roles, requiredLevel, addressLists } = rolePath;
  return { head, pattern, denies, conditions, required, requiredLevel, addressLists, roles, entry };
}

/** A small integer that holds a text's length, and a hash of its last eight characters. */
function signatureOf(text: string, length: number): number {
  let mix = 0;
  for (let at = Math.max(0, length - 8); at < length; at++) mix = (mix * 31 + text.charCodeAt(at)) & 0xfffff;
  return (mix << 10) | (length << 1);
}

/** Null if there are too many. */
export function listRules(rules: readonly Rule[], rolePath: RolePath): RuleList | null {
  if (rules.length === 0) return NONE;
  if (rules.reduce((count, { actions }) => count + actions.length, 0) > LISTED_ACTIONS) return null;
  return rules.flatMap((rule) =>
    rule.actions.flatMap((pattern) => {
      const [head = "", tail, more] = pattern;
      const signature = signatureOf(head, head.length) | (tail === undefined ? 0 : 1);
      return [signature, toMatch(rule, rolePath, head, tail || more !== undefined ? pattern : undefined)];
    }),
  );
}

export function joinLists(lists: readonly (RuleList | null)[]): RuleList | null {
  const length = lists.reduce((sum, list) => sum + (list?.length ?? Number.POSITIVE_INFINITY), 0);
  return length > 2 * LISTED_ACTIONS ? null : (NONE as RuleList).concat(...(lists as RuleList[]));
}

export function findIn(list: RuleList, action: string): readonly Match[] {
  let found: Match[] | undefined;
  let wanted = signatureOf(action, Math.min(action.length, 0x1ff));
  for (let at = 0; at < list.length; at += 2) {
    const signature = list[at] as number;
    const length = (signature >> 1) & 0x1ff;
    if (signature & 1 ? length > action.length : length !== action.length) continue;
    if (((wanted >> 1) & 0x1ff) !== length) wanted = signatureOf(action, length);
    if (wanted !== (signature & ~1)) continue;
    const match = list[at + 1] as Match;
    if (!(match.pattern ? matches(match.pattern, action) : action.startsWith(match.head))) continue;
    if (found) found.push(match);
    else found = [match];
  }
  return found ?? NONE;
}
