import { SUBJECT_VARIABLE } from "../../../../shared/model/entries.ts";
import { Entry } from "../../../../shared/model/entry.ts";
import { InvalidError } from "../../../../shared/model/errors.ts";
import { LIMITS } from "../../../../shared/model/limits.ts";
import { foldCase } from "../../../../shared/model/text.ts";
import { validate } from "../../../../shared/model/validate.ts";
import { badSyntax, type Item } from "../wire/parameters.ts";
import { type Condition, type Rule, toEntry } from "./rule.ts";

/** Above the limit on permissions, since one stored entry may be shown as several rules. */
const MAX_RULES = 2 * LIMITS.permissionsPerAcl;
const MAX_LINE_LENGTH = 2_000;

const OPENING = /^([\p{L}\p{N}_*][\p{L}\p{M}\p{N}_*.:/@-]*)\s*([[(])/u;
const CLOSING = /([\])])\s*:/;
const CONDITION = /^([\p{L}\p{N}_][\p{L}\p{M}\p{N}_.:/@-]*)\s*=(.*)$/u;
/** Read as one long pattern, a second condition would leave a deny that never matches. */
const SECOND_CONDITION = { onOwnLine: /,\s*\w+\s*=/, besideBracket: /[\s,;&]\w+\s*=/ };

type Fail = (message: string) => never;

interface OpenRule {
  command: string;
  isRound: boolean;
  conditions: Condition[];
  /** Names the line on which the rule starts. */
  fail: Fail;
}

function failingAt({ name }: Item, index: number): Fail {
  return (message) => {
    throw badSyntax(name, `line ${index + 1} of the ACL ${message}`);
  };
}

/** The directory's own limits on an entry, reported at the line that passes them. */
function requireStorable(command: string, conditions: Condition[], fail: Fail): void {
  try {
    validate(Entry, toEntry({ command, conditions, compulsory: false, denies: false }));
  } catch (error) {
    if (!(error instanceof InvalidError)) throw error;
    fail(`has a name or a pattern that is refused: it ${error.problems[0]?.message}`);
  }
}

function addCondition(rule: OpenRule, text: string, besideBracket: boolean, fail: Fail): void {
  const [, parameter = "", value = ""] = CONDITION.exec(text) ?? fail("must be PARAMETER = pattern, or close the rule");
  const pattern = value.trim();
  if (SECOND_CONDITION[besideBracket ? "besideBracket" : "onOwnLine"].test(pattern)) {
    fail("has more than one condition: give each a line of its own");
  }
  // The Node client deletes what stands in braces from a reply, across lines.
  if (/[{}]/.test(pattern.replace(SUBJECT_VARIABLE, ""))) fail("has a brace that is not part of a subject variable");
  if (rule.conditions.some(([other]) => foldCase(other) === foldCase(parameter)))
    fail("names a parameter a second time");
  if (rule.conditions.length === LIMITS.scopeKeysPerEntry)
    fail(`passes the limit of ${LIMITS.scopeKeysPerEntry} conditions a rule`);
  requireStorable(rule.command, [[parameter, pattern]], fail);
  rule.conditions.push([parameter, pattern]);
}

function open(line: string, fail: Fail): { rule: OpenRule; rest: string } {
  const [opening, command = "", bracket] = OPENING.exec(line) ?? fail("must start a rule: a command, then [ or (");
  requireStorable(command, [], fail);
  return { rule: { command, isRound: bracket === "(", conditions: [], fail }, rest: line.slice(opening.length) };
}

function close(
  { command, isRound, conditions }: OpenRule,
  bracket: string | undefined,
  verdict: string,
  fail: Fail,
): Rule {
  if (isRound !== (bracket === ")")) fail(`must close the rule with ${isRound ? ")" : "]"}`);
  if (!/^(ALLOW|DENY)$/i.test(verdict)) fail("must end in ALLOW or DENY after the colon");
  return { command, conditions, compulsory: isRound && conditions.length === 1, denies: /^DENY$/i.test(verdict) };
}

/** The items are the lines of one text, in which a rule may cover several. */
export function parseAcl(items: readonly Item[]): Rule[] {
  const rules: Rule[] = [];
  let unclosed: OpenRule | undefined;
  for (const [index, item] of items.entries()) {
    const line = item.text.trim();
    if (line === "") continue;
    const fail = failingAt(item, index);
    if (line.length > MAX_LINE_LENGTH) fail(`is longer than ${MAX_LINE_LENGTH} characters`);
    if (/[^\P{Cc}\t]|[\p{Zl}\p{Zp}]/u.test(line)) fail("has a line break or a control character in it");
    if (rules.length === MAX_RULES) fail(`passes the limit of ${LIMITS.permissionsPerAcl} permissions`);

    const { rule, rest } = unclosed ? { rule: unclosed, rest: line } : open(line, fail);
    const closing = CLOSING.exec(rest);
    const condition = rest.slice(0, closing?.index).trim();
    if (!unclosed && !closing && /^[\])]/.test(condition)) fail("must have :ALLOW or :DENY after its brackets");
    if (condition !== "") addCondition(rule, condition, !unclosed || closing !== null, fail);
    if (closing) rules.push(close(rule, closing[1], rest.slice(closing.index + closing[0].length).trim(), fail));
    unclosed = closing ? undefined : rule;
  }
  unclosed?.fail(`starts a rule that is never closed with ${unclosed.isRound ? ")" : "]"}:ALLOW or :DENY`);
  return rules;
}

/** Undefined for lines that are no ACL. */
export function tryParseAcl(lines: readonly string[]): Rule[] | undefined {
  try {
    return parseAcl(lines.map((text) => ({ name: "ACL", text })));
  } catch (error) {
    if (error instanceof InvalidError) return undefined;
    throw error;
  }
}
