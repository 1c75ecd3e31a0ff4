import fc from "fast-check";
import { parseAcl } from "../../../../functions/doors/hexonet/acl/parse.ts";
import { replaceAcl } from "../../../../functions/doors/hexonet/acl/replace.ts";
import { toEntry, toLines } from "../../../../functions/doors/hexonet/acl/rule.ts";
import { showAcl } from "../../../../functions/doors/hexonet/acl/show.ts";
import { parseCommandText } from "../../../../functions/doors/hexonet/wire/command-text.ts";
import { parseForm } from "../../../../functions/runtime/pipeline/body.ts";
import { decide } from "../../../../shared/engine/decide.ts";
import { toRequest } from "../../../../shared/engine/request.ts";
import { toSubject } from "../../../../shared/engine/subject.ts";
import { DirectoryError } from "../../../../shared/model/errors.ts";
import { USER_DEFAULTS } from "../../../../shared/model/user.ts";
import { mergeVendorData } from "../../../../shared/model/vendor-data.ts";
import { ACTIONS, acl, VALUES } from "../../../support/arbitraries.ts";

const check = (...parts) => fc.assert(fc.property(...parts), { seed: 7, numRuns: 300 });
const toItems = (lines) => lines.map((text, index) => ({ name: `ACL${index}`, text }));
const parse = (lines) => parseAcl(toItems(lines));
const madeOf = (...pieces) => fc.array(fc.constantFrom(...pieces), { maxLength: 8 }).map((all) => all.join(""));

function replaced(user, lines) {
  const draft = replaceAcl(user, toItems(lines));
  return { ...user, ...draft, vendor: mergeVendorData(user.vendor, draft.vendor) };
}

/** The result, or undefined after a domain error. */
function attempt(work) {
  try {
    return work();
  } catch (error) {
    expect(error).toBeInstanceOf(DirectoryError);
  }
}

describe("the ACL language", () => {
  test.each([
    [["DENIC_Create1 [ ] : Allow"], { permissions: ["DENIC_Create1"], scope: {} }],
    [["A():DENY"], { permissions: ["A"], scope: {}, effect: "deny" }],
    [["A(d=*):ALLOW"], { permissions: ["A"], scope: { d: ["*"] }, required: ["d"] }],
    [["A[d = a=b", "", "p=007]:ALLOW"], { permissions: ["A"], scope: { d: ["a=b"], p: ["007"] } }],
    [
      ["A[", "rr=v=DMARC1; p=(none)", "e=", "]:ALLOW"],
      { permissions: ["A"], scope: { rr: ["v=DMARC1; p=(none)"], e: [""] } },
    ],
  ])("compiles %j", (lines, entry) => {
    expect(parse(lines).map(toEntry)).toEqual([{ ...entry, ignoreCase: true }]);
  });

  test.each([
    [["A():ALLOW", "B:ALLOW"], 1, "must start a rule"],
    [["#A():ALLOW"], 0, "must start a rule"],
    [["]:DENY"], 0, "must start a rule"],
    [["A()"], 0, "must have :ALLOW or :DENY"],
    [["A():ALLOWED"], 0, "must end in ALLOW or DENY"],
    [["A[x=1]:ALLOW B[y=2]:DENY"], 0, "must end in ALLOW or DENY"],
    [["", "A[", "x=1"], 1, "never closed"],
    [["A[", "x=1", "B[y=2]:DENY"], 2, "must be PARAMETER = pattern"],
    [["A[", "x=1", "):DENY"], 2, "must close the rule with ]"],
    [["A[x!=1]:DENY"], 0, "must be PARAMETER = pattern"],
    [["A[x=1 y=2]:DENY"], 0, "more than one condition"],
    [["A[", "x=1, y=2", "]:DENY"], 1, "more than one condition"],
    [["A[", "x=a*", "X=*b", "]:ALLOW"], 2, "a second time"],
    [["A[", "__proto__=1", "]:ALLOW"], 1, "__proto__"],
    [["A[x=${subject.name}]:DENY"], 0, "brace"],
    [["A[x=1\n]:DENY"], 0, "line break"],
    [["A[", `x=${"y".repeat(1025)}`, "]:DENY"], 1, "at most 1024"],
    [["A[", ...Array.from({ length: 33 }, (_, n) => `x${n}=1`), "]:DENY"], 33, "32 conditions"],
  ])("refuses a faulty text, and names its line (%#)", (lines, index, cause) => {
    expect(() => parse(lines)).toThrow(`ACL${index}: line ${index + 1} of the ACL`);
    expect(() => parse(lines)).toThrow(cause);
  });

  const noise = madeOf("a", "*", " ", "=", ",", "[", "]", "(", ")", ":", "$", "{", "é", "\t", "x=", "]:DENY");
  const around = (head, tail) => noise.map((text) => head + text + tail);
  const line = fc.oneof(noise, fc.string({ unit: "binary" }), around("A[x=", "]:ALLOW"), around("b(y=", "):deny"));
  const text = fc
    .array(
      fc.oneof(
        line.map((one) => [one]),
        around("x=", "").map((one) => ["C[", one, "y=1", "]:DENY"]),
      ),
      { maxLength: 2 },
    )
    .map((parts) => parts.flat());

  test("any text gives a domain error, or rules that round-trip, are shown as written and can be taken away", () => {
    let accepted = 0;
    check(text, (lines) => {
      const rules = attempt(() => parse(lines));
      if (!rules?.length) return;
      accepted++;
      expect(parse(rules.flatMap(toLines))).toEqual(rules);
      const user = replaced(USER_DEFAULTS, lines);
      expect(showAcl(user)).toEqual({ lines, hidden: 0 });
      expect(replaced(user, [""])).toEqual(USER_DEFAULTS);
    });
    expect(accepted).toBeGreaterThan(20);
  });

  const value = fc.oneof(fc.constant(undefined), fc.constantFrom(...VALUES));
  const questions = fc.array(fc.tuple(fc.constantFrom(...ACTIONS), value, value), { minLength: 10, maxLength: 10 });

  test("any entries decide as before once what is shown has been sent back, reordered and with a rule more", () => {
    check(acl, fc.subarray(["ReadA", "Write*"]), questions, (entries, permissions, asked) => {
      const before = { ...USER_DEFAULTS, id: "1", username: "ann", assignments: [], acl: entries, permissions };
      const { lines } = showAcl(before);
      expect(replaced(before, lines)).toEqual(before);
      const after = replaced(before, ["Unasked():ALLOW", ...parse(lines).reverse().flatMap(toLines)]);
      const answers = (user) =>
        asked.map(
          ([action, x, y]) =>
            decide(toSubject(user), toRequest({ action, parameters: Object.entries({ x, y }), time: 0 })).allowed,
        );
      expect(answers(after)).toEqual(answers(before));
      expect(after.acl).toEqual(expect.arrayContaining(entries));
    });
  });

  test("an entry with too many combinations to write out is hidden and kept", () => {
    const values = Array.from({ length: 1_000 }, (_, index) => String(index));
    const user = { ...USER_DEFAULTS, acl: [{ permissions: ["A"], scope: { x: values, y: values, z: values } }] };
    expect(showAcl(user)).toEqual({ lines: [], hidden: 1 });
    expect(replaced(user, ["B():DENY"]).acl).toContainEqual(user.acl[0]);
  });
});

test("a command text round-trips", () => {
  const value = fc.string({ unit: "grapheme" }).map((text) => text.trim());
  const fields = fc.array(fc.tuple(fc.stringMatching(/^\w{1,9}$/), value));
  check(fields, fc.constantFrom("=", " = "), fc.constantFrom("\n", "\r\n"), (sent, equals, end) => {
    expect(parseCommandText(["[COMMAND]", ...sent.map((field) => field.join(equals)), "EOF"].join(end))).toEqual(sent);
  });
});

test("a form round-trips", () => {
  const text = fc.oneof(fc.string(), fc.string({ unit: "binary" }));
  check(fc.array(fc.tuple(text, text)), (sent) => {
    expect(parseForm(new URLSearchParams(sent).toString())).toEqual(sent);
  });
});

test.each([parseCommandText, parseForm])("any input gives %p fields or a domain error", (parser) => {
  const noise = madeOf("a", "=", "&", "%", "%C3", "%A9", "%00", "\n", "\r", "EOF", "[COMMAND]", " ", "\ud800");
  check(fc.oneof(noise, fc.string({ unit: "binary" })), (text) => {
    for (const field of attempt(() => parser(text)) ?? [])
      expect(field).toEqual([expect.any(String), expect.any(String)]);
  });
});
