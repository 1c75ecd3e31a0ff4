import { computedPermissions } from "../../../shared/engine/computed-permissions.ts";
import { toSubject } from "../../../shared/engine/subject.ts";
import { isAdministrator } from "../../../shared/guard/administrator.ts";
import { guardApiKey } from "../../../shared/guard/api-key.ts";
import { BudgetError, stepsSpent, withinBudget } from "../../../shared/guard/budget.ts";
import { delegatedPermission } from "../../../shared/guard/delegation.ts";
import { guardRole } from "../../../shared/guard/role.ts";
import { guardUser } from "../../../shared/guard/user.ts";
import { LIMITS } from "../../../shared/model/limits.ts";
import * as large from "../../support/large-acls.ts";
import { expectRefused } from "../../support/refusals.ts";
import { ok, useService } from "../../support/service.ts";

const { allow, deny, grantorOf, graphOf, holding, names, NOW, times, userWith, userWrite } = large;
const [PATTERNS, ACTIONS] = large.innerWildcards(4_990);
const SUSPENDED = { status: "inactive" };
const KEY = { acl: null, allowedIps: null, expiresAt: null };

const stepsOf = (write) =>
  withinBudget(() => {
    write();
    return stepsSpent();
  });

test.each(Object.entries(large.SHAPES))("ten times the size takes about ten times the steps: %s", (_, prepare) => {
  const steps = stepsOf(prepare(1));
  expect(steps / stepsOf(prepare(0.1))).toBeLessThan(13);
  expect(steps).toBeLessThan(LIMITS.guardSteps * 0.7);
});

test("a write takes the same steps on a warm instance", () => {
  const write = large.SHAPES["a role with 500 juniors of 100 permissions is assigned"](0.1);
  expect(stepsOf(write)).toBe(stepsOf(write));
});

test.each(Object.entries(large.TOO_COSTLY))("past the budget the write is refused: %s", (_, prepare) => {
  expect(prepare()).toThrow(BudgetError);
});

test("an exhausted budget is no pass where a refusal would lead to another test", () => {
  // The deny leaves with the only allow that it limits, so the second test would find nothing left to cover.
  const roles = graphOf([{ acl: [allow(["x"]), deny(ACTIONS)] }]);
  const takeRole = (permissions) =>
    userWrite(
      { permissions: ["rolegate:Offboard", ...permissions] },
      { assignments: holding([0]) },
      { assignments: [] },
      roles,
    );
  expect(takeRole([])).not.toThrow();
  expect(takeRole(PATTERNS)).toThrow(BudgetError);
});

test("a refusal stands if the budget runs out while asking whether the key is its cause", () => {
  const grantor = grantorOf({ permissions: ["x", ...PATTERNS] }, undefined, { ...KEY, acl: [allow(["y"])] });
  const [before, after] = [userWith({ permissions: ["x"] }), userWith({ permissions: ACTIONS })];
  const write = () =>
    guardUser(grantor, { before, after, changesCredentials: false, roles: graphOf([]), parameters: [] });
  expect(write).toThrow(/holds "x" .* which the API key does not hold in that scope\. It would pass/);
});

test("finding a role that may be reset takes no steps for a user out of scope", () => {
  const acl = [allow(["rolegate:ResetCredentials"], { roleId: names(1_000), username: ["bob"] })];
  const ask = (username) =>
    delegatedPermission(grantorOf({ acl }), "rolegate:ResetCredentials", [["username", username]]);
  expect([ask("bob").allowsSomeRole(), ask("eve").allowsSomeRole()]).toEqual([true, false]);
  expect(stepsOf(() => ask("eve").allowsSomeRole())).toBeLessThan(100);
});

describe.each([
  ["everything", { permissions: ["*"] }],
  [
    "everything, from an office, beside huge roles",
    { permissions: ["*"], allowedIps: ["10.0.0.0/8"], assignments: holding([1, 2]) },
  ],
  ["rolegate:Offboard", { permissions: ["rolegate:Offboard"], acl: [deny(["app:do1"])] }],
])("a caller who holds %s takes almost no steps", (_, caller) => {
  const roles = large.hugeRoles();
  const target = { assignments: holding(times(40, Number)), acl: [deny(PATTERNS)] };
  const grantor = grantorOf(caller, roles, { ...KEY, expiresAt: NOW + 1 });
  const keyWrite = (after) => () =>
    guardApiKey(grantor, { owner: toSubject(userWith(target), roles), ownedByCaller: false, before: KEY, after });

  test.each([
    ["to suspend", userWrite(caller, target, SUSPENDED, roles)],
    ["to end a validity", userWrite(caller, target, { validTo: NOW + 1 }, roles)],
    ["to take a role", userWrite(caller, target, { assignments: holding(times(39, Number)) }, roles)],
    ["to delete a user", userWrite(caller, target, undefined, roles)],
    ["to delete a key", keyWrite(undefined)],
    ["to end a key", keyWrite({ ...KEY, expiresAt: NOW })],
    ["to delete a role", () => guardRole(grantor, { number: 0, before: roles, after: roles.with(0, undefined) }, [])],
  ])("%s, whatever the target holds", (_, write) => {
    expect(stepsOf(write)).toBeLessThan(100);
  });
});

test("the test for an administrator takes no steps", () => {
  const subject = toSubject(
    userWith({ permissions: ["*"], assignments: holding(times(40, Number)) }),
    large.hugeRoles(),
  );
  expect(stepsOf(() => expect(isAdministrator(subject, NOW)).toBe(true))).toBe(0);
});

describe.each([
  ["actions with * in the middle", [deny(PATTERNS)]],
  ["scopes with * in the middle", PATTERNS.map((id) => deny(["*"], { shop: [id] }))],
  ["scopes for every action", ACTIONS.map((id) => deny(["*"], { shop: [id] }))],
])("a user's own denies of %s do not use up the budget", (_, decoys) => {
  const [limit, wider] = [deny(["*"], { shop: ["north"] }), deny(["*"], { shop: ["n*"] })];

  test.each([
    ["has no deny", [], [], []],
    ["has a deny of something else", [deny(["other"])], [], []],
    ["has the same deny as the user", [limit], [limit], []],
    ["has a deny within one of the user's", [limit], [wider], []],
    ["has a deny within one of the user's role", [limit], [], [wider]],
  ])("of a covering caller who %s", (_, ofCaller, ofUser, ofRole) => {
    const roles = graphOf([{ acl: [allow(ACTIONS), ...ofRole] }]);
    const user = userWith({ assignments: holding([0]), acl: [...decoys, ...ofUser] });
    const grantor = grantorOf({ acl: [allow(["an-*"]), ...ofCaller] });
    const suspension = {
      before: user,
      after: { ...user, ...SUSPENDED },
      changesCredentials: false,
      roles,
      parameters: [],
    };
    const before = { ...KEY, acl: [allow(ACTIONS), ...decoys] };
    const deletion = { owner: toSubject(user, roles), ownedByCaller: false, before, after: undefined };
    expect(stepsOf(() => guardUser(grantor, suspension))).toBeLessThan(LIMITS.guardSteps / 10);
    expect(stepsOf(() => guardApiKey(grantor, deletion))).toBeLessThan(LIMITS.guardSteps / 10);
  });
});

test("computed permissions stop trying denies with * in the middle, and go on applying the others", () => {
  const user = userWith({ permissions: [...ACTIONS, "plain"], acl: [deny([...PATTERNS, "pl*"])] });
  const listed = computedPermissions(toSubject(user), NOW);
  expect([ACTIONS[0], ACTIONS.at(-1), "plain"].map((name) => listed.includes(name))).toEqual([false, true, false]);
});

describe("over HTTP", () => {
  const app = useService();
  const MANAGE = ["Get*", "Post*", "Put*", "Delete*"];

  test("a key with 24 permissions over 1,000 values makes its twin", async () => {
    const acl = [allow(["PostApiKey"]), allow(names(24), { shop: names(1_000, "s#") })];
    const key = ok(await app.admin.post("/api-keys", { description: "", acl }));
    expect((await app.as(key.secretKey).post("/api-keys", { description: "twin", acl })).status).toBe(201);
  });

  test("a write past the budget is a 403 that names it, and rolegate:Offboard needs no budget", async () => {
    const caller = await app.member({ permissions: [...MANAGE, ...PATTERNS] });
    const offboarder = await app.member({ permissions: [...MANAGE, ...PATTERNS, "rolegate:Offboard"] });
    const target = await app.member({ permissions: ACTIONS });
    const path = `/users/${target.user.id}`;
    const cause = /budget of 30,000,000 steps.*\* in the middle.*rolegate:Offboard/;
    await expectRefused(app, () => caller.client.post("/roles", { name: "large", acl: [allow(ACTIONS)] }), cause);
    await expectRefused(app, () => caller.client.change(path, SUSPENDED), cause);
    ok(await caller.client.post("/roles", { name: "small", acl: [allow(ACTIONS.slice(0, 10))] }));

    ok(await offboarder.client.delete(`/api-keys/${target.key.id}`));
    expect(ok(await offboarder.client.change(path, SUSPENDED)).status).toBe("inactive");
  }, 120_000);
});
