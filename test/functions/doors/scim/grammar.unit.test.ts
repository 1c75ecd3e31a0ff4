import fc from "fast-check";
import { matches } from "../../../../functions/doors/scim/filter/match.ts";
import { parseFilter } from "../../../../functions/doors/scim/filter/parse.ts";
import { applyPatch } from "../../../../functions/doors/scim/patch/apply.ts";
import { readPatch } from "../../../../functions/doors/scim/patch/read.ts";
import { USER } from "../../../../functions/doors/scim/schema/types.ts";
import { presentUser, toUserDraft } from "../../../../functions/doors/scim/shapes/user.ts";
import { ScimError } from "../../../../functions/doors/scim/wire/messages.ts";
import { applyFields, mergeVendorData } from "../../../../shared/model/vendor-data.ts";
import { blankUser } from "../../../../shared/use-cases/users/plan.ts";
import { USER as CORE, ENTERPRISE, patchOf } from "../../../support/scim.ts";

const OWN = "urn:example:Site:User";
const WORK = { value: "w@example.com", type: "work", primary: true };
const HOME = { value: "h@example.org", type: "home" };
const ADA = {
  id: "usr_1",
  userName: "CORP\\Ada",
  name: { givenName: "Ada", familyName: "Weiß" },
  active: true,
  nickName: "",
  emails: [WORK, HOME],
  [ENTERPRISE]: { department: "R&D", manager: { value: "usr_2", $ref: "u", displayName: "M" } },
  [OWN]: { floor: -2, doors: ["a"] },
  meta: { created: "2026-01-01T12:00:00Z" },
};
const SEEDED = { seed: 7644, numRuns: 1_000 };

const patch = (...operations) => applyPatch(USER, ADA, readPatch(USER, patchOf(...operations)));
function scimTypeOf(work) {
  try {
    work();
    return "none";
  } catch (error) {
    if (error instanceof ScimError) return error.scimType;
    throw error;
  }
}

describe("a filter", () => {
  test.each([
    ['USERNAME Eq "corp\\\\ada"', true],
    [`${CORE}:name.familyName eq "Wei\\u00df"`, true],
    ['id eq "USR_1"', false],
    ['name.givenName sw "a" and name.givenName ew "DA" and userName co "\\\\"', true],
    ['name.givenName ge "ada" and name.givenName le "ada" and name.givenName lt "b"', true],
    ["title pr or nickName pr", false],
    ['title ne "x" and title eq null and userName ne null', true],
    ['active eq True and active ne "False"', true],
    ['emails co "example.org"', true],
    ['emails[type eq "work"].value eq "W@example.com"', true],
    ['emails[type eq "work"].value eq "h@example.org"', false],
    ['emails[type eq "work" or type eq "x"].value ew "org"', false],
    ['emails[type eq "home" and not (primary eq true)]', true],
    ['id eq "usr_1" and manager eq "usr_2" and manager.$ref pr', true],
    [`${ENTERPRISE}:department eq "r&d"`, true],
    [`${OWN}:FLOOR lt -1 and ${OWN}:doors eq "a"`, true],
    [`${OWN}:constructor pr`, false],
    ['meta.created gt "2026-01-01T12:30:00+01:00"', true],
    ["userName pr or title pr and title pr", true],
    ['userName eq "x\\" or userName pr or id eq \\""', false],
  ])("%s is %s", (text, expected) => {
    expect(matches(parseFilter(USER, text), ADA)).toBe(expected);
  });

  test.each([
    "userName",
    "userName eq ada",
    "userName is 1",
    "(userName pr",
    "unknown pr",
    "constructor pr",
    'password sw "a"',
    "active gt true",
    "userName eq 7",
    'name eq "x"',
    'meta.created gt "soon"',
    'emails[type eq "work"].',
    'userName eq "a\\qb"',
    `userName eq "${"\n".repeat(200)}`,
    `${"(".repeat(5_000)}id pr${")".repeat(5_000)}`,
    Array(201).fill('id eq "1"').join(" or "),
  ])("is refused, case %#", (text) => {
    expect(scimTypeOf(() => parseFilter(USER, text))).toBe("invalidFilter");
  });

  test("gives back any text that it is handed as JSON", () => {
    const unit = fc.oneof(
      fc.constantFrom(...'"\\[]().$ \n0', " true ", "_S_"),
      fc.string({ unit: "binary", maxLength: 1 }),
    );
    fc.assert(
      fc.property(fc.string({ unit }), (text) => parseFilter(USER, `id eq ${JSON.stringify(text)}`).value === text),
      SEEDED,
    );
  });

  test("binds not before and, and and before or", () => {
    // Each is its text, its truth, and how tightly it binds.
    const within = (rank, [text, , own]) => (own < rank ? `(${text})` : text);
    const { expression } = fc.letrec((tie) => ({
      expression: fc.oneof(
        { maxDepth: 5 },
        fc.constantFrom(["id pr", true, 3], ["title pr", false, 3]),
        tie("expression").map(([text, truth]) => [`not (${text})`, !truth, 3]),
        fc
          .tuple(tie("expression"), tie("expression"))
          .map(([a, b]) => [`${within(2, a)} and ${within(2, b)}`, a[1] && b[1], 2]),
        fc.tuple(tie("expression"), tie("expression")).map(([a, b]) => [`${a[0]} or ${b[0]}`, a[1] || b[1], 1]),
      ),
    }));
    fc.assert(
      fc.property(expression, ([text, truth]) => matches(parseFilter(USER, text), ADA) === truth),
      SEEDED,
    );
  });

  test("of any words gives an answer or invalidFilter", () => {
    const words = fc.constantFrom(
      ...'emails type id meta.created eq gt pr and or not ( ) [ ] ].value "a" " \\ 1 null constructor'.split(" "),
      `${OWN}:x`,
    );
    fc.assert(
      fc.property(fc.array(words, { maxLength: 7 }), (list) => {
        expect(["none", "invalidFilter"]).toContain(scimTypeOf(() => matches(parseFilter(USER, list.join(" ")), ADA)));
      }),
      SEEDED,
    );
  });
});

describe("a patch", () => {
  const enterprise = (changes) => ({ [ENTERPRISE]: { ...ADA[ENTERPRISE], ...changes } });

  test.each([
    ["Add", "NICKNAME", "N", { nickName: "N" }],
    ["replace", "name", { GivenName: "Eva" }, { name: { givenName: "Eva", familyName: "Weiß" } }],
    ["replace", "name.givenName", null, { name: { familyName: "Weiß" } }],
    ["remove", "name", undefined, { name: undefined }],
    ["Replace", 'emails[type eq "WORK"].Value', "n@x", { emails: [{ ...WORK, value: "n@x" }, HOME] }],
    ["Add", 'phoneNumbers[type eq "mobile"].value', "1", { phoneNumbers: [{ type: "mobile", value: "1" }] }],
    ["Replace", 'addresses[type eq "work"].locality', "K", { addresses: [{ type: "work", locality: "K" }] }],
    ["Add", 'roles[primary eq "True"].value', "r", { roles: [{ primary: true, value: "r" }] }],
    [
      "replace",
      'emails[type eq "home"].primary',
      "True",
      {
        emails: [
          { ...WORK, primary: false },
          { ...HOME, primary: true },
        ],
      },
    ],
    ["replace", 'emails[value ew ".org"]', { display: "H" }, { emails: [WORK, { ...HOME, display: "H" }] }],
    [
      "add",
      "emails",
      [{ value: "n@x", primary: true }],
      { emails: [{ ...WORK, primary: false }, HOME, { value: "n@x", primary: true }] },
    ],
    ["add", "emails", [HOME], {}],
    ["replace", "emails", [HOME], { emails: [HOME] }],
    ["Remove", 'emails[type eq "work"].value', undefined, { emails: [HOME] }],
    ["remove", 'emails[type eq "home"]', undefined, { emails: [WORK] }],
    ["remove", 'emails[type eq "other"]', undefined, {}],
    ["Remove", "emails", [{ value: "W@example.com" }], { emails: [HOME] }],
    ["remove", "emails", [{}], {}],
    ["Add", `${ENTERPRISE}:manager`, "usr_3", enterprise({ manager: { value: "usr_3" } })],
    ["Add", "manager", [{ $ref: null, value: "usr_3" }], enterprise({ manager: { value: "usr_3" } })],
    ["Replace", `${ENTERPRISE}:manager`, "", enterprise({ manager: undefined })],
    ["replace", undefined, { [`${ENTERPRISE}:division`]: "D", id: "usr_1" }, enterprise({ division: "D" })],
    ["replace", undefined, { [ENTERPRISE]: { division: "D" } }, enterprise({ division: "D" })],
    ["remove", ENTERPRISE, undefined, { [ENTERPRISE]: undefined }],
    ["replace", `${OWN}:FLOOR`, 3, { [OWN]: { floor: 3, doors: ["a"] } }],
    ["add", `${OWN}:doors`, ["b"], { [OWN]: { floor: -2, doors: ["a", "b"] } }],
    ["add", undefined, { "urn:example:badge:1.0": { a: 1 } }, { "urn:example:badge:1.0": { a: 1 } }],
  ])("does %s at %s with %j", (op, path, value, changes) => {
    expect(patch({ op, path, value })).toEqual({ ...ADA, ...changes });
  });

  test.each([
    ["move", "title", "x", "invalidSyntax"],
    ["add", "title", undefined, "invalidValue"],
    ["add", undefined, "x", "invalidValue"],
    ["remove", undefined, undefined, "noTarget"],
    ["replace", 'emails[value eq "none"].type', "x", "noTarget"],
    ["replace", 'emails[type eq "other"]', { value: "x" }, "noTarget"],
    ["add", "unknown", "x", "invalidPath"],
    ["add", 'title[type eq "x"]', "x", "invalidPath"],
    ["add", "__proto__.polluted", "x", "invalidPath"],
    ["add", "constructor.prototype.polluted", "x", "invalidPath"],
    ["add", `${OWN}:__proto__.polluted`, "x", "invalidPath"],
    ["add", "emails[type eq].value", "x", "invalidFilter"],
    ["replace", "id", "x", "mutability"],
    ["remove", "userName", undefined, "mutability"],
    ["remove", "password", undefined, "mutability"],
    ["remove", "active", undefined, "mutability"],
    ["replace", "active", null, "invalidValue"],
    ["replace", "active", 0, "invalidValue"],
  ])("refuses %s at %s with %j as %s", (op, path, value, scimType) => {
    expect(scimTypeOf(() => patch({ op, path, value }))).toBe(scimType);
  });

  test("treats constructor in an extension as a name like any other", () => {
    const patched = patch({ op: "add", path: `${OWN}:constructor.prototype.polluted`, value: 1 });
    expect(JSON.stringify(patched[OWN])).toContain('"constructor":{"prototype":{"polluted":1}}');
    expect({}.polluted).toBeUndefined();
  });

  test("of any operations is refused, or stored so that it reads back as it came out", () => {
    const lists = ["emails", "phoneNumbers", "addresses"].flatMap((name) =>
      [
        "",
        ".value",
        ".country",
        '[type eq "work"].value',
        '[type eq "other"].value',
        '[type eq "work"].country',
        '[type eq "work"]',
        '[type eq "home"].primary',
      ].map((end) => name + end),
    );
    const path = fc.constantFrom(
      undefined,
      "name",
      "name.givenName",
      "title",
      "manager",
      ENTERPRISE,
      OWN,
      `${OWN}:a`,
      `${OWN}:a.b`,
      `${OWN}:a[b eq 1].c`,
      ...lists,
    );
    const text = fc.constantFrom("a@b", "c@d", "DE", "Sweden", "", "true");
    const item = fc.record(
      { value: text, type: fc.constantFrom("work", "home", "other", "fax"), primary: fc.boolean() },
      { requiredKeys: [] },
    );
    const value = fc.oneof(text, text, item, fc.array(item, { maxLength: 3 }), fc.jsonValue({ maxDepth: 2 }));
    const operation = fc.record({ op: fc.constantFrom("add", "replace", "remove"), path, value });
    const present = (user) => presentUser({ user, roles: [] }, { baseUrl: "" });
    let applied = 0;
    fc.assert(
      fc.property(fc.array(operation, { minLength: 4, maxLength: 8 }), (operations) => {
        let user = { ...blankUser("root", "id", 1, "name", 0), email: "e@f", country: "FR" };
        for (const each of operations) {
          scimTypeOf(() => {
            const patched = applyPatch(USER, present(user), readPatch(USER, patchOf(each)));
            const { vendor, ...fields } = toUserDraft(patched, user);
            user = { ...applyFields(user, fields), vendor: mergeVendorData(user.vendor, vendor) };
            expect({ ...present(user), schemas: [] }).toEqual({ ...patched, schemas: [] });
            applied++;
          });
        }
      }),
      { ...SEEDED, numRuns: 400 },
    );
    expect(applied).toBeGreaterThan(500);
  });
});
