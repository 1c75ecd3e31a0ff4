import { actionPatterns } from "../../../shared/engine/aliases.ts";
import { computedPermissions } from "../../../shared/engine/computed-permissions.ts";
import { includes, overlaps, parsePattern } from "../../../shared/engine/pattern.ts";
import { PatternIndex } from "../../../shared/engine/pattern-index.ts";
import { RoleGraph } from "../../../shared/engine/role-graph.ts";
import { toSubject } from "../../../shared/engine/subject.ts";
import { withinBudget } from "../../../shared/guard/budget.ts";
import { allowsUnder, findUncovered, restrictionsOn } from "../../../shared/guard/cover.ts";
import { holdingsOfSubject } from "../../../shared/guard/holdings.ts";
import { USER_DEFAULTS } from "../../../shared/model/user.ts";
import { randomInt } from "../../support/random.ts";
import * as reference from "./reference.ts";

const NOW = 1_000;
const ADDRESSES = [
  ["10.0.0.0/8"],
  ["10.1.0.0/16", "10.0.0.0/8"],
  ["10.1.2.3", "11.0.0.0/8"],
  ["10.1.0.0/16", "10.2.0.1"],
];

/** Short texts of few letters meet often, and there are enough of them for every index to be used. */
function randomWorld(seed) {
  const below = randomInt(seed);
  const pick = (items) => items[below(items.length)];
  const some = (most, make, least = 0) => Array.from({ length: least + below(most - least + 1) }, make);
  const rarely = (value, usual) => (below(6) === 0 ? value : usual);
  const text = (letters) => some(3, () => pick(letters), 1).join("");
  const permission = () => rarely(pick(["AssignRole", "Create*", "PostUser", "*"]), pick(["a", "*", text("ab*")]));
  const value = () => rarely(pick(["*", "${subject.email}", "${subject.username}*"]), text("abA1*"));
  const entry = (effect) => ({
    effect,
    permissions: some(3, permission, 1),
    scope: Object.fromEntries(some(3, () => [pick("xxXyz"), some(pick([1, 4]), value, 1)], rarely(0, 1))),
    ignoreCase: rarely(true, false),
    required: below(25) === 0 ? some(2, () => pick("xyw"), 1) : [],
  });
  const acl = (most) => [...some(most, () => entry("allow")), ...some(pick([0, 2, most]), () => entry("deny"))];
  const allowedIps = () => rarely(pick(ADDRESSES), null);
  const validity = () => ({ validFrom: rarely(2_000, null), validTo: rarely(pick([2_000, 3_000]), null) });
  const roles = [0, 1, 2].map((number) => ({
    number,
    acl: acl(5),
    allowedIps: allowedIps(),
    requiredLevel: 100,
    juniors: rarely([number + 1], []),
  }));
  const graph = new RoleGraph((number) => roles[number]);
  const user = (entries) => ({
    ...USER_DEFAULTS,
    ...validity(),
    username: pick(["a", "b"]),
    email: pick([null, "ab"]),
    allowedIps: allowedIps(),
    acl: entries,
    assignments: roles.filter(() => below(2)).map(({ number }) => ({ role: number, ...validity() })),
  });
  const holder = user(acl(30));
  const target = user([...acl(12), ...holder.acl.filter(() => below(4))]);
  return { holder: toSubject(holder, graph), target: toSubject(target, graph), text };
}

test("the indexed comparison finds the same uncovered grants as the plain one", () => {
  const counts = { covered: 0, "not-held": 0, restricted: 0, "time-or-address": 0 };
  for (let seed = 0; seed < 600; seed++) {
    const world = randomWorld(seed);
    const [holder, target] = [world.holder, world.target].map((subject) => ({ ...holdingsOfSubject(subject, NOW) }));
    const isGain = ({ permission }) => (permission.length + seed) % 3 > 0;
    const describe = (uncovered) => [seed, uncovered?.cause, target.allows.indexOf(uncovered?.grant)];
    // On one budget, so that each comparison meets what the earlier ones have remembered.
    withinBudget(() => {
      for (const allows of [target.allows, ...target.allows.map((grant) => [grant])]) {
        const expected = reference.findUncovered(holder, { ...target, allows }, isGain);
        expect(describe(findUncovered(holder, { ...target, allows }, isGain))).toEqual(describe(expected));
        counts[expected?.cause ?? "covered"]++;
      }
      const positionsIn = (grants) => (picked) => [seed, picked.map((grant) => grants.indexOf(grant))];
      const [allows, restrictions] = [positionsIn(target.allows), positionsIn(holder.restrictions)];
      expect(allows(allowsUnder(target.allows, holder.restrictions))).toEqual(
        allows(reference.allowsUnder(target.allows, holder.restrictions)),
      );
      expect(restrictions(restrictionsOn(holder.restrictions, target.allows.slice(0, 2)))).toEqual(
        restrictions(reference.restrictionsOn(holder.restrictions, target.allows.slice(0, 2))),
      );
    });
  }
  for (const count of Object.values(counts)) expect(count).toBeGreaterThan(500);
}, 120_000);

test("a pattern index finds exactly the patterns that include or overlap another", () => {
  for (let seed = 0; seed < 100; seed++) {
    const { text } = randomWorld(seed);
    const patterns = Array.from({ length: 40 }, () => parsePattern(text("ab*") + text(["a", "b", "*", ""])));
    const index = new PatternIndex(() => {});
    for (const pattern of patterns) index.getOrAdd(pattern, () => pattern.join("*"));
    for (const [search, holds] of Object.entries({ someIncluding: includes, someOverlapping: overlaps })) {
      for (const pattern of patterns) {
        const found = new Set();
        index[search](pattern, (value) => !found.add(value));
        expect(found).toEqual(new Set(patterns.filter((each) => holds(each, pattern)).map((each) => each.join("*"))));
      }
    }
  }
});

test("computed permissions leave out exactly those that are denied outright", () => {
  let omitted = 0;
  for (let seed = 0; seed < 200; seed++) {
    const { text } = randomWorld(seed);
    const [allowed, denied] = [20, 3].map((length) => [...new Set(Array.from({ length }, () => text("abc*")))]);
    const acl = [{ effect: "deny", permissions: denied, scope: {} }];
    const isDenied = (action) => denied.flatMap(actionPatterns).some((deny) => includes(deny, action));
    const expected = allowed.filter((name) => !actionPatterns(name).every(isDenied));
    expect(
      computedPermissions(toSubject({ ...USER_DEFAULTS, permissions: allowed, acl, assignments: [] }), NOW),
    ).toEqual(expected);
    omitted += allowed.length - expected.length;
  }
  expect(omitted).toBeGreaterThan(200);
});
