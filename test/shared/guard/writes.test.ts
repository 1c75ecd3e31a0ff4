import { expectRefused } from "../../support/refusals.ts";
import { allow, deny, ok, PASSWORD, unique, useService } from "../../support/service.ts";

const app = useService();
const MANAGE = ["Get*", "Post*", "Put*", "Delete*"];
const mayRefund = async (user) => (await app.admin.check(user.id, "Refund")).decision;

const refused = (write, cause) => expectRefused(app, write, cause);

describe("a help desk without Refund", () => {
  const the = {};
  beforeAll(async () => {
    the.refunder = await app.role({ name: "refunder", acl: [allow("Refund")] });
    the.blocker = await app.role({ acl: [deny("Refund")] });
    the.reader = await app.role({ acl: [allow("Read")] });
    the.senior = await app.role({ juniorIds: [the.blocker.id] });
    const holding = (more) => app.user({ roleIds: [the.refunder.id], ...more });
    the.plain = await app.user({ roleIds: [the.reader.id] });
    the.holder = await holding({ password: PASSWORD });
    the.suspended = await holding({ status: "inactive" });
    the.expired = await holding({ validTo: "2020-01-01T00:00:00Z" });
    the.fenced = await holding({ allowedIps: ["203.0.113.9"] });
    the.ended = await holding({ roleWindows: { [the.refunder.id]: { validTo: "2020-01-01T00:00:00Z" } } });
    the.blocked = await holding({ roleIds: [the.refunder.id, the.blocker.id] });
    the.selfBlocked = await holding({ acl: [deny("Refund")] });
    the.key = ok(await app.admin.post("/api-keys", { description: "", userId: the.holder.id, acl: [allow("Read")] }));
    const desk = await app.member({ permissions: [...MANAGE, "Read"] });
    [the.desk, the.self] = [desk.client, desk.user];
  });

  const create = (path, body) => () => the.desk.post(path, body());
  const newUser = (fields) => create("/users", () => ({ username: unique("new"), ...fields() }));
  const change = (kind, name, fields) => () => the.desk.change(`/${kind}/${the[name].id}`, fields());

  test.each([
    ["an assignment", change("users", "plain", () => ({ roleIds: [the.refunder.id] }))],
    ["an assignment to itself", change("users", "self", () => ({ roleIds: [the.refunder.id] }))],
    ["a new user's role", newUser(() => ({ roleIds: [the.refunder.id] }))],
    ["a new user who is not active yet", newUser(() => ({ permissions: ["Refund"], status: "inactive" }))],
    ["a wildcard", newUser(() => ({ acl: [allow("Re*")] }))],
    ["a default policy", change("users", "plain", () => ({ defaultPolicy: "allow" }))],
    ["a new role", create("/roles", () => ({ name: "mine", acl: [allow("refund")] }))],
    ["a role's entry", change("roles", "reader", () => ({ acl: [allow("Refund")] }))],
    ["a junior", change("roles", "reader", () => ({ juniorIds: [the.refunder.id] }))],
    ["a key of its own", create("/api-keys", () => ({ description: "", acl: [allow("Refund")] }))],
    ["a key for a holder", create("/api-keys", () => ({ description: "", userId: the.holder.id }))],
    ["widening a holder's key", change("api-keys", "key", () => ({ acl: null }))],
    ["lifting a user's deny", change("users", "selfBlocked", () => ({ acl: [] }))],
    ["taking away a role that denies", change("users", "blocked", () => ({ roleIds: [the.refunder.id] }))],
    ["emptying a role that denies", change("roles", "blocker", () => ({ acl: [] }))],
    ["narrowing a role's deny", change("roles", "blocker", () => ({ acl: [deny("Refund", { a: ["b"] })] }))],
    ["unlinking a junior that denies", change("roles", "senior", () => ({ juniorIds: [] }))],
    ["deleting a role that denies", () => the.desk.delete(`/roles/${the.blocker.id}`)],
    ["a holder's password", change("users", "holder", () => ({ password: "another password" }))],
    [
      "a holder's password change",
      () =>
        the.desk.post(`/users/${the.holder.id}/password`, {
          currentPassword: PASSWORD,
          newPassword: "another password",
        }),
    ],
    ["a holder's e-mail address", change("users", "holder", () => ({ email: "desk@example.com" }))],
    ["a holder's status", change("users", "suspended", () => ({ status: "active" }))],
    ["a holder's validity", change("users", "expired", () => ({ validTo: null }))],
    ["a holder's addresses", change("users", "fenced", () => ({ allowedIps: null }))],
    ["an ended assignment", change("users", "ended", () => ({ roleWindows: {} }))],
  ])("cannot hand it out through %s", (_, write) => refused(write, /grant guard.*"(refund|Re\*|\*)"/i));

  test("is told which entry it does not cover", () =>
    refused(
      newUser(() => ({ roleIds: [the.refunder.id] })),
      /"Refund" \(an entry with scope \{\} of the role "refunder"\)/,
    ));

  test("cannot raise a level above its own", () =>
    refused(
      newUser(() => ({ level: 400 })),
      /level 400/,
    ));

  test("cannot delete somebody who holds more", () => refused(() => the.desk.delete(`/users/${the.holder.id}`)));

  test("may hand out what it holds, and correct a holder's name", async () => {
    const user = await app.user({ roleIds: [the.reader.id], password: PASSWORD }, the.desk);
    expect((await app.admin.check(user.id, "Read")).decision).toBe(true);
    expect(ok(await the.desk.change(`/users/${the.holder.id}`, { firstName: "Ada" })).firstName).toBe("Ada");
  });
});

test.each([
  ["a narrower scope", [allow("Renew", { d: ["*.uk"] })], [allow("Renew", { d: ["*.co.uk"], p: ["1"] })], 201],
  ["a wider scope", [allow("Renew", { d: ["*.co.uk"] })], [allow("Renew", { d: ["*.uk"] })], 403],
  [
    "the same scope in any case",
    [allow("Renew", { d: ["a"] })],
    [allow("Renew", { d: ["a"] }, { ignoreCase: true })],
    403,
  ],
  ["what the caller is denied", [allow("Re*"), deny("Refund")], [allow("Re*")], 403],
  ["it with the same deny", [allow("Re*"), deny("Refund")], [allow("Re*"), deny("Refund")], 201],
  [
    "what lies beside the caller's deny",
    [allow("Renew"), deny("Renew", { d: ["*.uk"] })],
    [allow("Renew", { d: ["*.de"] })],
    201,
  ],
  [
    "the caller's own variable",
    [allow("Open", { o: ["${subject.id}"] })],
    [allow("Open", { o: ["${subject.id}"] })],
    403,
  ],
])("granting %s", async (_, held, acl, status) => {
  const { client } = await app.member({ permissions: ["PostUser"], acl: held });
  expect((await client.post("/users", { username: unique("new"), acl })).status).toBe(status);
});

test("a grant may not outlast the caller's own", async () => {
  const validTo = "2040-01-01T00:00:00Z";
  const { client } = await app.member({ permissions: ["PostUser", "Read"], validTo });
  await refused(() => client.post("/users", { username: "lasting", permissions: ["Read"] }), /at times/);
  expect((await app.user({ permissions: ["Read"], validTo }, client)).validTo).toBe(validTo);
});

test("an administrator's narrow key hands out only what the key holds", async () => {
  const key = ok(await app.admin.post("/api-keys", { description: "", acl: [allow([...MANAGE, "Read"])] }));
  const client = app.as(key.secretKey);
  await refused(() => client.post("/users", { username: "wide", permissions: ["Refund"] }));
  await refused(() => client.post("/api-keys", { description: "" }));
  await refused(() => client.change(`/api-keys/${key.id}`, { acl: null }));
  expect((await app.user({ permissions: ["Read"] }, client)).computedPermissions).toEqual(["Read"]);
});

test("the guard holds in an organization below the caller's", async () => {
  const { id } = await app.organization();
  const { client } = await app.member({ permissions: MANAGE });
  await refused(() => client.in(id).post("/users", { username: "boss", roleIds: ["account-administrator"] }));
});

describe("AssignRole", () => {
  const the = {};
  beforeAll(async () => {
    the.role = await app.role({ acl: [allow("Refund")] });
    the.other = await app.role({ acl: [allow("Refund")] });
    const acl = [allow("AssignRole", { roleId: [the.role.id] })];
    the.desk = (await app.member({ permissions: MANAGE, acl })).client;
  });

  test("lets its holder give and take the role that it names, and suspend its holders", async () => {
    const user = await app.user({ roleIds: [the.role.id] }, the.desk);
    const states = [await mayRefund(user)];
    for (const changes of [{ status: "inactive" }, { status: "active" }, { roleIds: [] }]) {
      ok(await the.desk.change(`/users/${user.id}`, changes));
      states.push(await mayRefund(user));
    }
    expect(states).toEqual([true, false, true, false]);
  });

  test("reaches no other role, no edit of the role and no holder's credentials", async () => {
    const holder = await app.user({ roleIds: [the.role.id] });
    await refused(() => the.desk.change(`/users/${holder.id}`, { roleIds: [the.other.id] }));
    await refused(() => the.desk.change(`/roles/${the.role.id}`, { acl: [allow(["Refund", "More"])] }));
    await refused(() => the.desk.change(`/users/${holder.id}`, { password: PASSWORD }));
    await refused(() => the.desk.post("/api-keys", { description: "", userId: holder.id }));
  });

  test.each([{ permissions: ["*"] }, { defaultPolicy: "allow" }])(
    "does not follow from %j with a deny",
    async (all) => {
      const { client } = await app.member({ ...all, acl: [deny("Refund")] });
      await refused(() => client.post("/users", { username: "by-role", roleIds: [the.role.id] }));
      await refused(() => client.post("/users", { username: "by-proxy", permissions: ["AssignRole"] }));
    },
  );
});
