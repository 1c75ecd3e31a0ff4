import { SUBJECT_VARIABLE } from "../model/entries.ts";
import type { Entry } from "../model/entry.ts";
import { foldCase } from "../model/text.ts";
import type { User } from "../model/user.ts";
import { actionPatterns } from "./aliases.ts";
import { matches, type Pattern, parsePattern } from "./pattern.ts";
import type { AccessRequest } from "./request.ts";

export const NONE: readonly never[] = [];

/** The fields that `${subject.…}` stands for. */
export type Variables = Pick<User, "id" | "username" | "email">;

/** One key of a scope. */
export interface Condition {
  parameter: string;
  ignoreCase: boolean;
  /** Ready to match, and so already folded if case is ignored. */
  patterns: Pattern[];
  /** Patterns whose pieces still hold variables. */
  templates: readonly Pattern[];
}

/** An entry, compiled. */
export interface Rule {
  entry: Entry;
  denies: boolean;
  actions: Pattern[];
  conditions: readonly Condition[];
  required: readonly string[];
}

function compileCondition(parameter: string, values: string[], ignoreCase: boolean): Condition {
  const isTemplate = (value: string): boolean => value.search(SUBJECT_VARIABLE) >= 0;
  return {
    parameter: foldCase(parameter),
    ignoreCase,
    patterns: values.filter((value) => !isTemplate(value)).map((v) => parsePattern(ignoreCase ? foldCase(v) : v)),
    templates: shared(values.filter(isTemplate).map(parsePattern)),
  };
}

/** One empty list for all, so that a decision has less memory to touch. */
function shared<Item>(items: readonly Item[] = NONE): readonly Item[] {
  return items.length === 0 ? NONE : items;
}

export function compileRule(entry: Entry): Rule {
  return {
    entry,
    denies: entry.effect === "deny",
    actions: entry.permissions.flatMap(actionPatterns),
    conditions: shared(
      Object.entries(entry.scope).map(([parameter, values]) =>
        compileCondition(parameter, values, entry.ignoreCase === true),
      ),
    ),
    required: shared(entry.required?.map(foldCase)),
  };
}

/** A deny, or an entry that requires a parameter. Both can refuse a request that another entry allows. */
export function isRestriction({ denies, required }: Rule): boolean {
  return denies || required.length > 0;
}

/**
 * Variables are filled in after the split at `*`, so a `*` in a username is plain text. A missing field matches
 * nothing.
 */
export function patternsFor({ patterns, templates, ignoreCase }: Condition, variables: Variables): Pattern[] {
  if (templates.length === 0) return patterns;
  const fill = (piece: string): string => {
    const text = piece.replace(SUBJECT_VARIABLE, (_, field: keyof Variables) => variables[field] ?? "");
    return ignoreCase ? foldCase(text) : text;
  };
  const usable = templates.filter(
    (template) => variables.email !== null || !template.some((piece) => piece.includes("${subject.email}")),
  );
  return [...patterns, ...usable.map((template) => template.map(fill))];
}

/** The parameters by which the directory's own actions name a user. */
const USER_PARAMETERS = ["userid", "username", "roleid"];

/**
 * Whether the condition's variables name the subject as a user of their own organization. Elsewhere the same name or
 * id is somebody else's, unless the entry says which organizations it means.
 */
export function meansSubject({ parameter, templates }: Condition, conditions: readonly Condition[]): boolean {
  return (
    templates.length > 0 &&
    USER_PARAMETERS.includes(parameter) &&
    !conditions.some((other) => other.parameter === "organizationid" || other.parameter === "subuser")
  );
}

function matchesAny(patterns: readonly Pattern[], text: string): boolean {
  for (const pattern of patterns) if (matches(pattern, text)) return true;
  return false;
}

/** Of a parameter's several values, an allow needs all to match and a deny any one. */
export function scopeMatches(
  { conditions, denies }: Pick<Rule, "conditions" | "denies">,
  request: AccessRequest,
  variables: Variables,
): boolean {
  for (const condition of conditions) {
    const values = request.parameters.get(condition.parameter);
    if (!values) return false;
    const isOtherUser = request.isElsewhere && !denies && meansSubject(condition, conditions);
    const patterns = isOtherUser ? condition.patterns : patternsFor(condition, variables);
    let matching = 0;
    for (const value of values) if (matchesAny(patterns, condition.ignoreCase ? foldCase(value) : value)) matching++;
    if (matching < (denies ? 1 : values.length)) return false;
  }
  return true;
}
