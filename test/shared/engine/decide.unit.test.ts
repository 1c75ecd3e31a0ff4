import fc from "fast-check";
import { decide } from "../../../shared/engine/decide.ts";
import { includes, matches, overlaps, parsePattern } from "../../../shared/engine/pattern.ts";
import { toRequest } from "../../../shared/engine/request.ts";
import { toSubject } from "../../../shared/engine/subject.ts";
import { parseAddress } from "../../../shared/model/address.ts";
import * as any from "../../support/arbitraries.ts";
import { referenceDecision } from "./reference.ts";

const PADDING = { permissions: Array(65).fill("Unused"), scope: {} };

const STEP_OF = {
  inactive: 1,
  "not-yet-valid": 1,
  expired: 1,
  "address-not-allowed": 1,
  "denied-by-entry": 2,
  "missing-parameter": 2,
  "allowed-by-entry": 3,
  "allowed-by-default": 4,
  "denied-by-default": 4,
};

test("the engine agrees with a naive reference on the answer, the step, the entry and the chain of roles", () => {
  const seen = new Set();
  const questions = fc.array(any.question, { minLength: 8, maxLength: 8 });
  const property = fc.property(any.user, any.roles, questions, (user, drawn, asked) => {
    // Now and then, one role is too large for a senior to copy into an index of its own.
    const roles = user.username === "ann" ? drawn.with(1, { ...drawn[1], acl: [...drawn[1].acl, PADDING] }) : drawn;
    const subject = toSubject(user, any.graphOf(roles));
    for (const question of asked) {
      const { parameters, address } = question;
      const request = {
        ...question,
        parameters: Object.entries(parameters),
        address: address && parseAddress(address),
      };
      const decision = decide(subject, toRequest(request));
      const { allowed, step, entries } = referenceDecision(user, roles, question);
      seen.add(decision.reason);

      expect([decision.allowed, STEP_OF[decision.reason]]).toEqual([allowed, step]);
      if (entries.length === 0) continue;
      expect(entries).toContainEqual(decision.entry);
      const chain = decision.roles.map((name) => roles.find((role) => role.name === name));
      let reachable = user.assignments.map(({ role }) => role);
      for (const role of chain) {
        expect(reachable).toContain(role.number);
        reachable = role.juniors;
      }
      if (chain.length > 0) expect(chain.at(-1).acl).toContain(decision.entry);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 1_500 });
  expect([...seen].sort()).toEqual(Object.keys(STEP_OF).sort());
});

describe("patterns", () => {
  const pattern = fc.string({ unit: fc.constantFrom("a", "b", "*"), maxLength: 4 });
  const longer = (texts) => ["", ...texts.flatMap((text) => [`${text}a`, `${text}b`, `${text}c`])];
  const TEXTS = Array.from({ length: 6 }).reduce(longer, [""]);
  const matchedBy = (text) => TEXTS.filter((each) => new RegExp(`^${text.replaceAll("*", ".*")}$`).test(each));

  test("matching, inclusion and overlap agree with the sets of texts that regular expressions match", () => {
    const property = fc.property(pattern, pattern, (one, other) => {
      const [mine, theirs] = [new Set(matchedBy(one)), matchedBy(other)];
      const [outer, inner] = [parsePattern(one), parsePattern(other)];
      expect(TEXTS.filter((text) => matches(outer, text))).toEqual([...mine]);
      expect(includes(outer, inner)).toBe(theirs.every((text) => mine.has(text)));
      expect(overlaps(outer, inner)).toBe(theirs.some((text) => mine.has(text)));
    });
    fc.assert(property, { seed: 2, numRuns: 300 });
  });

  test("a pattern on which a backtracking matcher would never end is answered", () => {
    const hard = parsePattern(`${"*a".repeat(400)}*b*`);
    expect([matches(hard, "a".repeat(4_096)), matches(hard, `${"a".repeat(4_095)}b`)]).toEqual([false, true]);
  });
});
