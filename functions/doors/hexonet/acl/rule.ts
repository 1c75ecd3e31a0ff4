import type { Entry } from "../../../../shared/model/entry.ts";

export type Condition = [parameter: string, pattern: string];

/** One rule of the ACL language. */
export interface Rule {
  command: string;
  conditions: Condition[];
  /** Round brackets with one condition: its parameter must be given. */
  compulsory: boolean;
  denies: boolean;
}

export function scopeOf(conditions: Condition[]): Entry["scope"] {
  return Object.fromEntries(conditions.map(([parameter, pattern]) => [parameter, [pattern]]));
}

export function toEntry({ command, conditions, compulsory, denies }: Rule): Entry {
  return {
    permissions: [command],
    scope: scopeOf(conditions),
    ...(denies && { effect: "deny" }),
    ignoreCase: true,
    ...(compulsory && { required: conditions.map(([parameter]) => parameter) }),
  };
}

/** The same for rules that differ only in layout, in the order of their conditions, or in a bracket that means nothing. */
export function keyOf({ command, conditions, compulsory, denies }: Rule): string {
  return JSON.stringify([command, conditions.map((condition) => JSON.stringify(condition)).sort(), compulsory, denies]);
}

export function toLines({ command, conditions, compulsory, denies }: Rule): string[] {
  const [open, close] = compulsory || conditions.length === 0 ? "()" : "[]";
  const texts = conditions.map(([parameter, pattern]) => `${parameter}=${pattern}`);
  const lines = [command + open, ...texts, `${close}:${denies ? "DENY" : "ALLOW"}`];
  // Between brackets, a pattern with an `=` could be taken for a second condition.
  return conditions.length <= 1 && !conditions[0]?.[1].includes("=") ? [lines.join("")] : lines;
}
