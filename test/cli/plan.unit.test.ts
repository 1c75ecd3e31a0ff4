import fc from "fast-check";
import { impactOn } from "../../cli/plan/impact.ts";
import { normalRole } from "../../cli/plan/state.ts";
import { orderSteps } from "../../cli/plan/steps.ts";
import { decide } from "../../shared/engine/decide.ts";
import { toRequest } from "../../shared/engine/request.ts";
import { compileRule, scopeMatches } from "../../shared/engine/rule.ts";
import { toSubject } from "../../shared/engine/subject.ts";
import { parseAddress, parseNetwork } from "../../shared/model/address.ts";
import { ROLE_DEFAULTS } from "../../shared/model/role.ts";
import { USER_DEFAULTS } from "../../shared/model/user.ts";
import * as any from "../support/arbitraries.ts";

const allow = (permission, scope = {}, more = {}) => ({ permissions: [permission], scope, ...more });
const deny = (permission, scope = {}) => allow(permission, scope, { effect: "deny" });
const impact = (before, after, users) =>
  impactOn(users, { before: any.graphOf(before), after: any.graphOf(after), organizationId: "root", now: any.NOW });

describe("gains and losses", () => {
  const role = (fields) => [
    {
      ...ROLE_DEFAULTS,
      number: 0,
      id: "r",
      name: "r",
      juniors: [],
      ...(Array.isArray(fields) ? { acl: fields } : fields),
    },
  ];
  const held = (validFrom = null, validTo = null) => ({ assignments: [{ role: 0, validFrom, validTo }] });
  const holder = (fields) => ({ ...USER_DEFAULTS, id: "u", username: "ann", ...held(), ...fields });
  const from = (network) => ({ acl: [allow("A")], allowedIps: network && [network] });

  test.each([
    ["a default policy allows anyway", [], [allow("A")], { defaultPolicy: "allow" }, []],
    [
      "a deny cuts into a default policy",
      [],
      [deny("A")],
      { defaultPolicy: "allow" },
      [{ direction: "loses", access: "A" }],
    ],
    ["a deny of what nobody had", [allow("B")], [allow("B"), deny("A")], {}, []],
    ["another name of a permission", [allow("PostUser")], [allow("createuser")], {}, []],
    ["an inactive user", [], [allow("A")], { status: "inactive" }, []],
    ["a level that is too low", [], { acl: [allow("A")], requiredLevel: 400 }, {}, []],
    ["an assignment that has ended", [], [allow("A")], held(null, 500), []],
    [
      "a later window",
      [],
      [allow("A")],
      held(2000, 3000),
      [{ from: "1970-01-01T00:00:02Z", until: "1970-01-01T00:00:03Z" }],
    ],
    [
      "a wider pattern",
      [allow("ReadA")],
      [allow("Read*")],
      {},
      [{ access: "Read*", except: ["ReadA"], certain: true }],
    ],
    [
      "a new address list",
      from(null),
      from("203.0.113.0/24"),
      {},
      [{ direction: "loses", addresses: "from outside 203.0.113.0/24" }],
    ],
    [
      "a wider list",
      from("203.0.113.0/25"),
      from("203.0.113.0/24"),
      {},
      [{ direction: "gains", addresses: "from 203.0.113.128/25" }],
    ],
    ["a list beyond the user's own", from(null), from("203.0.113.0/24"), { allowedIps: ["203.0.113.9"] }, []],
    [
      "a required parameter",
      [allow("A")],
      [allow("A", {}, { required: ["x"] })],
      {},
      [{ direction: "loses", access: "A without x" }],
    ],
    ["a variable", [allow("A", { x: ["ann"] })], [allow("A", { x: ["${subject.username}"] })], {}, []],
    [
      "values keep their spelling and order, without those that match nothing",
      [],
      [allow("A", { Shop: ["${subject.username}", "${subject.email}", "North"] }, { ignoreCase: true })],
      {},
      [{ access: "A Shop=${subject.username}|North (any case)" }],
    ],
    [
      "an entry is named before the default policy",
      [allow("A"), deny("*")],
      [allow("A")],
      { defaultPolicy: "allow" },
      [
        { access: "A", roles: ["r"] },
        { access: "*", roles: [] },
      ],
    ],
    [
      "a deny that also requires a parameter",
      [],
      [allow("*"), { effect: "deny", permissions: ["A", "B"], scope: { x: ["a"] }, required: ["y"] }],
      {},
      [{ access: "*", except: ["A without y", "B without y", "A x=a", "B x=a"] }],
    ],
    [
      "two entries made one",
      [allow("A", { x: ["a"] }), allow("A", { x: ["b"] })],
      [allow("A", { x: ["a", "b"] })],
      {},
      [{ certain: false }],
    ],
  ])("%s", (_, before, after, user, expected) => {
    expect(impact(role(before), role(after), [holder(user)])).toMatchObject(expected);
  });

  /** Whether a request is one that a line's text speaks of. */
  function fits(text, request, user) {
    const [actions, ...terms] = text.replace(/, for several.*/, "").split(/ (?=without |\w+=)/);
    const matches = (scope, ignoreCase, asked) =>
      scopeMatches({ ...compileRule(allow("*", scope, { ignoreCase })), denies: true }, asked, user);
    return (
      actions
        .split(" & ")
        .every((name) => matches({ a: [name] }, true, { parameters: new Map([["a", [request.action]]]) })) &&
      terms.every((term) => {
        if (term.startsWith("without ")) return !request.parameters.has(term.slice(8).toLowerCase());
        const [, name, values, anyCase] = /^(\w+)=(\S+)( \(any case\))?$/.exec(term);
        return matches({ [name]: values.split("|") }, Boolean(anyCase), request);
      })
    );
  }

  function isAt(addresses, address) {
    if (addresses === null) return true;
    const ranges = addresses
      .replace(/^from (outside )?/, "")
      .split(", ")
      .map((range) => range.split("-").map(parseNetwork));
    return (
      ranges.some((ends) => ends[0].first <= address && address <= ends.at(-1).last) !== addresses.includes("outside")
    );
  }

  test("every decision that changes is in a line, and all that a line claims does change", () => {
    const edit = fc
      .integer({ min: 0, max: 3 })
      .chain((number) => fc.tuple(fc.constant(number), any.someOf(any.roleFields(number))));
    let changed = 0;
    fc.assert(
      fc.property(
        any.roles,
        edit,
        any.user,
        fc.array(any.question, { minLength: 40, maxLength: 40 }),
        (before, [number, fields], drawn, questions) => {
          const after = before.with(number, { ...before[number], ...fields });
          const user = {
            ...drawn,
            assignments: [
              { role: number, validFrom: null, validTo: null },
              ...drawn.assignments.filter(({ role }) => role !== number),
            ].slice(drawn.assignments.length > 2 ? 1 : 0),
          };
          const lines = impact(before, after, [user]);
          const subjects = [before, after].map((roles) => toSubject(user, any.graphOf(roles)));
          for (const { action, parameters, address: ip, time: drawnTime } of questions) {
            const [address, time] = [ip && parseAddress(ip), Math.max(drawnTime, any.NOW)];
            const request = toRequest({ action, parameters: Object.entries(parameters), address, time });
            const [was, is] = subjects.map((subject) => decide(subject, request).allowed);
            const actual = was === is ? "nothing" : is ? "gains" : "loses";
            const about = lines.filter(
              (line) =>
                !(Date.parse(line.from) > time || Date.parse(line.until) <= time) &&
                isAt(line.addresses, address) &&
                fits(line.access, request, user),
            );
            const claims = about.filter(
              ({ certain, except }) => certain && !except.some((text) => fits(text, request, user)),
            );
            if ([...request.parameters.values()].some(({ length }) => length > 1)) continue;
            for (const { direction } of claims) expect(direction).toBe(actual);
            if (was === is) continue;
            changed++;
            expect(claims.map(({ direction }) => direction)).toContain(actual);
          }
        },
      ),
      { seed: 7, numRuns: 400 },
    );
    expect(changed).toBeGreaterThan(200);
  });
});

test("the writes reach any valid hierarchy from any other, through valid ones only", () => {
  const world = fc
    .tuple(
      fc.shuffledSubarray([0, 1, 2, 3, 4, 5], { minLength: 4 }),
      fc.array(any.level, { minLength: 6, maxLength: 6 }),
      fc.array(fc.boolean(), { minLength: 36, maxLength: 36 }),
    )
    .map(([order, levels, links]) => {
      const sorted = levels.toSorted((one, other) => other - one);
      const toRole = (number, at) =>
        normalRole({
          ...ROLE_DEFAULTS,
          number,
          id: "",
          name: "r",
          requiredLevel: sorted[at],
          juniors: order.filter((_, below) => below > at && links[at * 6 + below]),
        });
      return new Map(order.map((number, at) => [number, toRole(number, at)]));
    });
  const isSound = (roles, { juniors, requiredLevel }, depth = 0) =>
    depth < 6 &&
    juniors.every(
      (junior) => roles.get(junior)?.requiredLevel <= requiredLevel && isSound(roles, roles.get(junior), depth + 1),
    );
  fc.assert(
    fc.property(world, world, (current, target) => {
      const roles = new Map(structuredClone([...current]));
      for (const { action, role } of orderSteps(current, target)) {
        roles.set(role.number, structuredClone(role));
        if (action === "delete") roles.delete(role.number);
        for (const each of action === "delete" ? roles.values() : [])
          each.juniors = each.juniors.filter((junior) => junior !== role.number);
        expect([...roles.values()].every((each) => isSound(roles, each))).toBe(true);
      }
      const listed = (map) => JSON.stringify([...map].sort(([one], [other]) => one - other));
      expect(listed(roles)).toBe(listed(target));
    }),
    { seed: 7, numRuns: 300 },
  );
});
