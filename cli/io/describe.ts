import type { Decision } from "../../shared/engine/decide.ts";
import type { Entry } from "../../shared/model/entry.ts";

/** Quoted where it could be taken for several values, or for none. */
export function describeValue(value: string): string {
  return /^[^\s,"|]+$/.test(value) ? value : JSON.stringify(value);
}

export function describeEntry({ effect = "allow", permissions, scope, ignoreCase, required }: Entry): string {
  return [
    effect,
    permissions.map(describeValue).join(", "),
    ...Object.entries(scope).map(([name, values]) => `${name}=${values.map(describeValue).join("|")}`),
    ...(ignoreCase ? ["(any case)"] : []),
    ...(required?.length ? [`(requires ${required.join(", ")})`] : []),
  ].join(" ");
}

export function describeReason({ reason, entry, roles, parameter, withheld }: Omit<Decision, "allowed">): string {
  const source = (found: Entry, path: readonly string[] = []): string =>
    `${describeEntry(found)}, ${path.length > 0 ? `from ${path.join(" > ")}` : "the user's own entry"}`;
  if (withheld) return `${reason}; withheld (${withheld.cause}): ${source(withheld.entry, withheld.roles)}`;
  return `${reason}${parameter ? ` ${parameter}` : ""}${entry ? `: ${source(entry, roles)}` : ""}`;
}
