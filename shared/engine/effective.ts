import { EVERYTHING } from "../model/entries.ts";
import type { Entry } from "../model/entry.ts";
import { getOrAdd, memoize } from "../model/memoize.ts";
import { foldCase } from "../model/text.ts";
import { isValidAt } from "../model/validity.ts";
import { actionPatterns, canonicalAction, namesDirectoryAction } from "./aliases.ts";
import { pathTo } from "./closure.ts";
import { type Decision, decide } from "./decide.ts";
import { PatternIndex } from "./pattern-index.ts";
import { type Question, toRequest } from "./request.ts";
import { compileRule, isRestriction, type Rule, scopeMatches } from "./rule.ts";
import { rulesFor, type Subject } from "./subject.ts";

/** A rule that counts for a user, and where it comes from. */
export interface EffectiveRule {
  rule: Rule;
  source: "user" | "role" | "default-policy";
  /** Role names, from the assigned one down to the one that has the entry. */
  roles: string[];
  /** When the assignment ends. */
  validTo: number | null;
  /** For a role's allow: the address must be in each of these. */
  allowedIps: string[][];
  /** An allow of a role above the user's level, which counts only for the parameters that it requires. */
  isAboveLevel: boolean;
}

const DEFAULT_RULE = compileRule(EVERYTHING);

/** The rules that a decision at `time` goes by, if the user is not blocked. */
export function effectiveRules(subject: Subject, time: number): EffectiveRule[] {
  const own = { roles: [], validTo: null, allowedIps: [], isAboveLevel: false };
  const ofRoles = subject.held
    .filter(({ validity }) => isValidAt(validity, time))
    .flatMap(({ closure: { members, requiredLevel }, validity: { validTo } }) => {
      const lists = members.flatMap(({ role }) => (role.allowedIps?.length ? [role.allowedIps] : []));
      return members.flatMap((member) =>
        member.acl.rules.map((rule) => ({
          rule,
          source: "role" as const,
          roles: pathTo(member),
          validTo,
          allowedIps: rule.denies ? [] : lists,
          isAboveLevel: !rule.denies && subject.level < requiredLevel,
        })),
      );
    });
  return [
    ...subject.own.rules.map((rule) => ({ rule, source: "user" as const, ...own })),
    ...ofRoles.filter(({ isAboveLevel, rule }) => !isAboveLevel || rule.required.length > 0),
    ...(subject.allowsByDefault ? [{ rule: DEFAULT_RULE, source: "default-policy" as const, ...own }] : []),
  ];
}

export interface AllowedAction {
  /** As an entry spells it, and so perhaps a pattern. */
  name: string;
  /** For a pattern: the actions within it that are refused. */
  except: string[];
  decision: Decision;
}

/**
 * The action whose request serves for `name` too. Each of the directory's own actions reads parameters in its own way,
 * and needs its own request. All other actions share one.
 */
function standInFor(name: string): string {
  const action = canonicalAction(name);
  return namesDirectoryAction([action]) ? action : "";
}

/** Gives, for a pattern, those of `names` that share an action with it, in their order. */
function overlapsAmong(names: string[]): (pattern: string) => string[] {
  const index = new PatternIndex<number[]>(() => {});
  for (const [at, name] of names.entries()) {
    for (const pattern of actionPatterns(name)) index.getOrAdd(pattern, () => []).push(at);
  }
  return (pattern) => {
    const found = new Set<number>();
    for (const each of actionPatterns(pattern)) {
      index.someOverlapping(each, (positions) => {
        for (const at of positions) found.add(at);
        return false;
      });
    }
    return [...found].sort((one, other) => one - other).map((at) => names[at] as string);
  };
}

/** What the subject may do with these parameters, ordered by name. */
export function allowedActions(
  subject: Subject,
  question: Omit<Question, "action">,
  organizationId: string,
): AllowedAction[] {
  const rules = [...new Set(effectiveRules(subject, question.time).map(({ rule }) => rule))];
  const requestFor = memoize((action: string) => toRequest({ ...question, action }, organizationId));

  const refused = rules.filter(isRestriction).flatMap((rule) => {
    const refuses = memoize((standIn: string): boolean => {
      const request = requestFor(standIn);
      return (
        rule.required.some((each) => !request.parameters.has(each)) ||
        (rule.denies && scopeMatches(rule, request, subject.user))
      );
    });
    return rule.entry.permissions.filter((name) => refuses(standInFor(name)));
  });
  const refusedWithin = overlapsAmong([...new Set(refused)]);

  // Actions that the same entries name get the same decision, so a large scope is not matched for each of them.
  let entryCount = 0;
  const numberOf = memoize((_: Entry) => entryCount++);
  const decisions = new Map<string, Decision>();
  const decisionFor = (name: string): Decision => {
    const [action, standIn] = [canonicalAction(name), standInFor(name)];
    const entries = rulesFor(subject, action, question.time).map(({ entry }) => numberOf(entry));
    return getOrAdd(decisions, `${standIn} ${entries}`, () => decide(subject, { ...requestFor(standIn), action }));
  };

  const named = rules.filter((rule) => !rule.denies).flatMap((rule) => rule.entry.permissions);
  const distinct = new Map(named.reverse().map((name) => [foldCase(name), name]));
  return [...distinct.keys()].sort().flatMap((key) => {
    const name = distinct.get(key) as string;
    // A pattern is checked as if it were an action's name, so only patterns that include all of it match.
    const decision = decisionFor(name);
    return decision.allowed ? [{ name, except: name.includes("*") ? refusedWithin(name) : [], decision }] : [];
  });
}
