import type { Entry } from "../model/entry.ts";
import { matches, type Pattern } from "./pattern.ts";
import { compileRule, NONE, type Rule } from "./rule.ts";

/** Items by action pattern. Those for an exact name are found by key. */
export class ActionIndex<Item> {
  #exact: Map<string, Item[]> | undefined;
  #wildcards: { head: string; pattern: Pattern; item: Item }[] | undefined;

  add(pattern: Pattern, item: Item): void {
    const head = pattern[0] ?? "";
    if (pattern.length > 1) {
      this.#wildcards ??= [];
      this.#wildcards.push({ head, pattern, item });
      return;
    }
    this.#exact ??= new Map();
    const items = this.#exact.get(head);
    if (items) items.push(item);
    else this.#exact.set(head, [item]);
  }

  /** Patterns with a wildcard are tried one by one. */
  get wildcardCount(): number {
    return this.#wildcards?.length ?? 0;
  }

  find(action: string): readonly Item[] {
    const exact = this.#exact?.get(action) ?? NONE;
    if (!this.#wildcards) return exact;
    let found: Item[] | undefined;
    for (const { head, pattern, item } of this.#wildcards) {
      if (!action.startsWith(head) || !matches(pattern, action)) continue;
      found ??= [...exact];
      found.push(item);
    }
    return found ?? exact;
  }
}

export interface CompiledAcl {
  rules: Rule[];
  index: ActionIndex<Rule>;
}

/** Most users have no entries of their own. */
const EMPTY_ACL: CompiledAcl = { rules: [], index: new ActionIndex() };

export function compileAcl(entries: readonly Entry[]): CompiledAcl {
  if (entries.length === 0) return EMPTY_ACL;
  const rules = entries.map(compileRule);
  const index = new ActionIndex<Rule>();
  for (const rule of rules) for (const pattern of rule.actions) index.add(pattern, rule);
  return { rules, index };
}
