import { foldCase } from "../model/text.ts";
import { isValidAt } from "../model/validity.ts";
import { actionPatterns } from "./aliases.ts";
import type { Pattern } from "./pattern.ts";
import { toPatternSet } from "./pattern-index.ts";
import type { Rule } from "./rule.ts";
import type { Subject } from "./subject.ts";

/** Users can give themselves any denies. That must not slow the reply to their suspension, which has this summary. */
const STEPS_FOR_INNER_WILDCARDS = 2_000_000;

/** Denies with a wildcard in the middle may have to be tried one by one. Past the limit of steps, they are ignored. */
function denialTest(denied: Pattern[]): (action: Pattern) => boolean {
  let steps = 0;
  const plain = toPatternSet(
    denied.filter((pattern) => pattern.length <= 2),
    () => {},
  );
  const inner = toPatternSet(
    denied.filter((pattern) => pattern.length > 2),
    (count) => {
      steps += count;
    },
  );
  return (action) =>
    plain.someIncluding(action, Boolean) || (steps < STEPS_FOR_INNER_WILDCARDS && inner.someIncluding(action, Boolean));
}

/**
 * The permissions that the subject's allows name at `time`, less those denied outright. A summary for people:
 * it leaves out scopes, addresses and status, so only a check says what the subject may do.
 */
export function computedPermissions(subject: Subject, time: number): string[] {
  const { user, own } = subject;
  const current = subject.held.filter(({ validity }) => isValidAt(validity, time)).map(({ closure }) => closure);
  const rulesOf = (closures: typeof current): Rule[] => {
    const acls = new Set([own, ...closures.flatMap(({ members }) => members.map(({ acl }) => acl))]);
    return [...acls].flatMap(({ rules }) => rules);
  };

  const denied = rulesOf(current)
    .filter((rule) => rule.denies && rule.conditions.length === 0)
    .flatMap((rule) => rule.actions);
  const named = rulesOf(current.filter(({ role }) => role.requiredLevel <= user.level))
    .filter((rule) => !rule.denies)
    .flatMap((rule) => rule.entry.permissions)
    .concat(user.defaultPolicy === "allow" ? ["*"] : []);

  const distinct = new Map<string, string>();
  for (const permission of named)
    if (!distinct.has(foldCase(permission))) distinct.set(foldCase(permission), permission);
  if (denied.length === 0) return [...distinct.values()];
  const isDenied = denialTest(denied);
  return [...distinct.values()].filter((permission) => !actionPatterns(permission).every(isDenied));
}
