import { jest } from "@jest/globals";
import { LIMITS } from "../../../../shared/model/limits.ts";
import { allow, ok, PASSWORD, useService } from "../../../support/service.ts";
import { enqueue, refusal, times } from "./support.ts";

const app = useService();
const permissions = (count, prefix = "Permission") => times(count, (at) => `${prefix}${at}`);

afterEach(() => jest.restoreAllMocks());

test("the largest change of a user swaps 40 roles for 40 others within one transaction", async () => {
  const ids = (await enqueue(80, () => app.role())).map(({ id }) => id);
  const state = (name, roleIds, more) => {
    const preferences = { filler: name.repeat(350_000) };
    return { username: name, email: `${name}@example.com`, password: PASSWORD, roleIds, preferences, ...more };
  };
  // An administrator who stops being one: that adds two checks.
  const { id } = await app.user(state("a", ids.slice(0, 40), { permissions: ["*"] }));
  const swapped = await app.admin.put(`/users/${id}`, state("b", ids.slice(40), { permissions: ["Read"], level: 400 }));
  expect(ok(swapped).roleIds).toEqual(ids.slice(40));

  const { TransactItems } = app.calls.findLast(({ input }) => input.TransactItems).input;
  expect(TransactItems.length).toBeGreaterThan(90);
  expect(TransactItems.length).toBeLessThanOrEqual(100);
  expect(JSON.stringify(TransactItems).length).toBeLessThan(4 * 1024 * 1024);
  const held = ok(await app.admin.get("/roles?filter=usersCount:1;number:100000..&sort=number"));
  expect(held.map((role) => role.id)).toEqual(ids.slice(40));
  expect(refusal(await app.admin.change(`/users/${id}`, { roleIds: ids.slice(39) }))).toEqual([422, "roleIds"]);
  expect((await app.admin.delete(`/users/${id}`)).status).toBe(204);
});

test("a grant passes through 32 levels of juniors, and a 33rd is refused at either end", async () => {
  const chain = await enqueue(33, (_, junior) =>
    app.role(junior ? { juniorIds: [junior.id] } : { acl: [allow("Deep")] }),
  );
  const user = await app.user({ roleIds: [chain[32].id] });
  expect(user.computedPermissions).toEqual(["Deep"]);
  expect((await app.admin.check(user.id, "Deep")).context.roles).toEqual(chain.map(({ name }) => name).reverse());

  const above = await app.admin.post("/roles", { name: "above", acl: [], juniorIds: [chain[32].id] });
  const below = await app.admin.change(`/roles/${chain[0].id}`, { juniorIds: ["dns-manager"] });
  for (const reply of [above, below]) expect(reply.body.detail).toMatch(/^juniorIds: .*33 levels.*limit is 32/);
});

test("a role takes 5,000 permissions and no more, in one entry or in many", async () => {
  const all = permissions(5_000);
  for (const acl of [[allow(all)], all.map((each) => allow(each, { region: [each] }))]) {
    const { id } = await app.role({ acl });
    const user = await app.user({ roleIds: [id] });
    expect((await app.admin.check(user.id, "Permission4999", { region: "Permission4999" })).decision).toBe(true);
    expect(refusal(await app.admin.change(`/roles/${id}`, { acl: [...acl, allow("OneMore")] }))).toEqual([422, "acl"]);
  }
});

test("a body of 1 MB is read, and one byte more is not", async () => {
  const body = (name, bytes) => JSON.stringify({ name, acl: [] }).padEnd(bytes);
  expect((await app.admin.post("/roles", body("fits", 1024 * 1024))).status).toBe(201);
  expect((await app.storingNothing(() => app.admin.post("/roles", body("over", 1024 * 1024 + 1)))).status).toBe(413);
});

test.each([
  ["/roles", "acl", { name: "x", acl: [allow(permissions(2_500, "x".repeat(190)))] }],
  ["/users", "preferences", { username: "x", preferences: { filler: "é".repeat(200_000) } }],
  ["/roles", "description", { name: "x", acl: [], description: "x".repeat(65_536) }],
  ["/roles", "juniorIds", { name: "x", acl: [], juniorIds: Array(501).fill("dns-manager") }],
  ["/roles", "allowedIps", { name: "x", acl: [], allowedIps: Array(201).fill("8.8.8.8") }],
])("POST %s with too much in %s names it", async (path, field, body) => {
  expect(refusal(await app.admin.post(path, body))).toEqual([422, field]);
});

test("organizations lie at most 16 levels below the root", async () => {
  const chain = await enqueue(16, (at, parent) =>
    app.organization({ id: `${at}`.padEnd(50, "x"), parentId: parent?.id }),
  );
  const deepest = app.admin.in(chain[15].id);
  expect(ok(await deepest.get("/organizations"))).toEqual([chain[15]]);
  expect(refusal(await deepest.post("/organizations", { name: "x" }))).toEqual([422, "parentId"]);
});

test("an organization's roles are limited, the built-in ones aside", async () => {
  jest.replaceProperty(LIMITS, "rolesPerOrganization", 1);
  const client = app.admin.in((await app.organization()).id);
  const { id } = await app.role({}, client);
  expect((await client.post("/roles", { name: "x", acl: [] })).body.detail).toMatch(/at most 1 roles/);
  ok(await client.delete(`/roles/${id}`));
  expect((await client.post("/roles", { name: "x", acl: [] })).status).toBe(201);
});

describe("roles that together outgrow a reply", () => {
  let ids;
  beforeAll(async () => {
    const roles = await enqueue(7, (at) => app.role({ acl: [allow(permissions(1_800, `${at}`.padEnd(190, "x")))] }));
    ids = roles.map(({ id }) => id);
  });

  test("are refused as embedded juniors before the write, not after it", async () => {
    const fields = { name: "senior", acl: [], juniorIds: ids };
    expect(refusal(await app.admin.post("/roles?expand=juniors", fields))).toEqual([422, "expand"]);
    expect((await app.admin.post("/roles", fields)).status).toBe(201);
  });

  test("leave their holder readable and able to sign in, without the computed permissions", async () => {
    const { username, computedPermissions } = await app.user({ roleIds: ids, password: PASSWORD });
    const { session, client } = await app.signIn(username);
    const profile = ok(await client.get("/profile"));
    expect([computedPermissions, session.permissions, profile.permissions]).toEqual([null, null, null]);
  });
});
