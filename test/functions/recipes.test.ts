import { readFileSync } from "node:fs";
import { command, send } from "../support/commands.ts";
import { expectRefused } from "../support/refusals.ts";
import { scimClient } from "../support/scim.ts";
import { allow, deny, ok, PASSWORD, unique, useService } from "../support/service.ts";

const app = useService();
const refused = (write, cause = /./) => expectRefused(app, write, cause);
const may = async (user, action) => (await app.admin.check(user.username, action)).decision;
const patch = (client, { id }, changes) => client.send("PATCH", `/users/${id}`, changes);
const now = (type, data) => command(0, type, data, { time: new Date().toISOString() });

const PAGE = readFileSync("docs/guides/delegation.md", "utf8");
const recipe = (title) => JSON.parse(new RegExp(`### ${title}\n.*?\`\`\`json\n(.*?)\`\`\``, "s").exec(PAGE)[1]);

async function holderOf(title) {
  const role = recipe(title);
  ok(await app.admin.put(`/roles/${role.name}`, role));
  return app.member({ roleIds: [role.name] });
}

const staff = (more) => app.user({ password: PASSWORD, roleIds: ["cashier"], ...more });
const boss = () => staff({ roleIds: ["account-administrator"] });

beforeAll(async () => {
  const own = allow("OpenTill", { owner: ["${subject.username}"] });
  ok(await app.admin.put("/roles/cashier", { name: "Cashier", acl: [allow("Refund"), own] }));
  ok(await app.admin.put("/roles/clerk", { name: "Clerk", acl: [allow("Read")] }));
  ok(await app.admin.put("/roles/treasurer", { name: "Treasurer", acl: [allow("Wire")] }));
});

describe("the help desk of docs/guides/delegation.md", () => {
  let desk;
  beforeAll(async () => {
    desk = await holderOf("A help desk");
  });
  const reset = (user, client = desk.client) => client.post(`/users/${user.id}/password-reset`);

  test("gets a locked-out cashier back in, with a password that serves only to choose another", async () => {
    const user = await staff({ email: "till@example.com", allowedIps: null, roleIds: ["cashier", "clerk"] });
    const { username } = user;
    const old = (await app.signIn(username)).client;
    for (let guess = 0; guess < 10; guess++)
      await app.anonymous.post("/signin", { username, password: "a wrong guess" });

    const [found] = ok(await desk.client.get(`/users?filter=username:${username}`));
    const { password } = ok(await reset(found));
    expect((await old.get("/profile")).status).toBe(401);
    const { client, session } = await app.signIn(username, password);
    expect([session.mustChangePassword, (await client.put("/profile", {})).status]).toEqual([true, 403]);
    ok(await client.post("/profile/password", { currentPassword: password, newPassword: "one of my own" }));
    expect((await client.check(username, "Refund")).decision).toBe(true);
    expect(ok(await app.admin.get(`/users/${user.id}`))).toMatchObject({ email: user.email, roleIds: user.roleIds });
  });

  test("replaces and removes a second factor", async () => {
    const user = await staff();
    ok(await desk.client.post(`/users/${user.id}/totp-reset`));
    expect((await app.anonymous.post("/signin", { username: user.username, password: PASSWORD })).status).toBe(401);
    ok(await desk.client.delete(`/users/${user.id}/mfa`));
    expect((await app.signIn(user.username)).session.userId).toBe(user.id);
  });

  test("does so too when it is a cashier itself", async () => {
    const { client } = await app.member({ roleIds: ["help-desk", "cashier"] });
    expect((await reset(await staff(), client)).status).toBe(201);
  });

  test.each([
    ["another role", { roleIds: ["cashier", "treasurer"] }, /rolegate:ResetCredentials for the role "treasurer"/],
    [
      "a role that starts later",
      { roleIds: ["treasurer"], roleWindows: { treasurer: { validFrom: "2040-01-01T00:00:00Z" } } },
      /Wire/,
    ],
    ["an entry of their own", { permissions: ["Wire"] }, /Wire/],
    ["everything", { roleIds: ["account-administrator"] }, /"\*"/],
  ])("cannot reset somebody who holds %s", async (_, fields, cause) => {
    const user = await staff(fields);
    await refused(() => reset(user), cause);
    await refused(
      () => desk.client.delete(`/users/${user.id}/mfa`).then(() => desk.client.post(`/users/${user.id}/totp-reset`)),
      cause,
    );
  });

  test("changes nothing else, and sets no lasting password", async () => {
    const user = await staff();
    await refused(() => patch(desk.client, user, { password: "a lasting one" }));
    await refused(() => patch(desk.client, user, { title: "Boss" }));
    await refused(() => desk.client.post("/api-keys", { description: "", userId: user.id }));
  });

  test.each([
    ["a role of the user's", deny("rolegate:ResetCredentials", { roleId: ["clerk"] })],
    ["passwords", deny("PutUser", { password: ["set"] })],
  ])("is stopped by a deny on %s", async (_, entry) => {
    const { client } = await app.member({ roleIds: ["help-desk"], acl: [entry] });
    const user = await staff({ roleIds: ["cashier", "clerk"] });
    await refused(() => reset(user, client), /denied-by-entry/);
  });

  test("is not replaced by a wildcard", async () => {
    const { client } = await app.member({ permissions: ["rolegate:*"] });
    const user = await staff({ roleIds: [] });
    await refused(() => reset(user, client), /rolegate:ResetCredentials, spelled out/);
  });
});

describe("the HR feed of docs/guides/delegation.md", () => {
  let feed;
  beforeAll(async () => {
    feed = await holderOf("An HR feed");
  });
  const run = async (type, data) => (await send(feed.client, now(type, data))).status;

  test("takes a joiner through a move to their leaving", async () => {
    const user = { username: unique("joiner") };
    expect([await run("user.upsert", { ...user, roleIds: ["clerk"] }), await may(user, "Read")]).toEqual([
      "applied",
      true,
    ]);
    ok(
      await patch(app.admin, ok(await app.admin.get(`/users?filter=username:${user.username}`))[0], {
        roleIds: ["clerk", "treasurer"],
      }),
    );
    expect(await run("user.upsert", { ...user, roleIds: ["cashier"] })).toBe("applied");
    expect([await may(user, "Read"), await may(user, "Wire"), await may(user, "Refund")]).toEqual([false, false, true]);
    expect([await run("user.deactivate", user), await may(user, "Refund")]).toEqual(["applied", false]);
    expect(await run("user.delete", user)).toBe("applied");
  });

  test("removes a leaver who is an administrator, and cannot bring them back", async () => {
    const { username } = await boss();
    expect(await run("user.deactivate", { username })).toBe("applied");
    expect(await run("user.upsert", { username, status: "active" })).toBe("failed");
    expect(await may({ username }, "Wire")).toBe(false);
    expect(await run("user.delete", { username })).toBe("applied");
  });

  test("gives no other role, and gets no account to sign in to", async () => {
    const { username } = await staff({ roleIds: [] });
    const statuses = [
      await run("role.assign", { username, role: "Treasurer" }),
      await run("user.upsert", { username, password: "one that I know" }),
      await run("user.upsert", { username: unique("puppet"), password: "one that I know", roleIds: ["cashier"] }),
    ];
    expect(statuses).toEqual(["failed", "failed", "failed"]);
  });
});

test("the SCIM provider of docs/guides/delegation.md manages its groups, and removes any leaver", async () => {
  const provider = scimClient(app.url, (await holderOf("A SCIM provider")).key.secretKey);
  const { id, userName: username } = await provider.createUser(unique("synced"), { externalId: "00u1" });
  const group = await provider.createGroup("Auditors", { members: [{ value: id }] });
  ok(await app.admin.change(`/roles/${group.id}`, { acl: [allow("audit:*"), deny("audit:purge")] }));
  ok(await provider.change(`/Groups/${group.id}`, { displayName: "Internal Audit" }));
  ok(await provider.change(`/Users/${id}`, { externalId: "00u2" }));
  expect(await may({ username }, "audit:read")).toBe(true);
  await refused(() => provider.addMembers("treasurer", id));

  ok(await provider.delete(`/Groups/${group.id}`));
  expect(await may({ username }, "audit:read")).toBe(false);
  for (const leaver of [await staff({ permissions: ["Wire"] }), await boss()]) {
    ok(await provider.patch(`/Users/${leaver.id}`, { op: "replace", path: "active", value: false }));
    expect(await may(leaver, "Wire")).toBe(false);
    ok(await provider.delete(`/Users/${leaver.id}`));
  }
});

test("the team lead of docs/guides/delegation.md gives and takes one role, and does nothing else", async () => {
  const { client } = await holderOf("A team lead");
  const user = await staff({ roleIds: ["treasurer"] });
  ok(await patch(client, user, { roleIds: ["treasurer", "cashier"] }));
  expect(await may(user, "Refund")).toBe(true);
  await refused(() => patch(client, user, { roleIds: ["cashier"] }));
  await refused(() => patch(client, user, { roleIds: ["treasurer", "cashier", "clerk"] }));
  await refused(() => patch(client, user, { roleIds: ["treasurer"], title: "Former cashier" }));
  await refused(() => patch(client, user, { status: "inactive" }));
  ok(await patch(client, user, { roleIds: ["treasurer"] }));
  expect(await may(user, "Refund")).toBe(false);

  for (const [type, holds] of [
    ["role.assign", true],
    ["role.unassign", false],
  ]) {
    await send(client, now(type, { username: user.username, role: "Cashier" }));
    expect(await may(user, "Refund")).toBe(holds);
  }
});

test("the tenant's administrator of docs/guides/delegation.md rules below, and changes nothing above", async () => {
  const tenant = await app.organization({ writesPerMinute: 100 });
  const first = recipe("A tenant's administrator");
  const user = ok(await app.admin.in(tenant.id).post("/users", first));
  const { client } = await app.signIn(first.username, first.password, tenant.id);

  const role = await app.role({ acl: [allow("*")] }, client);
  await app.user({ roleIds: [role.id] }, client);
  await app.organization({}, client);
  expect((await client.in("root").get("/users")).status).toBe(404);
  await refused(() => client.change(`/organizations/${tenant.id}`, { writesPerMinute: 101 }));
  const { username, password } = app.credentials;
  expect(ok(await app.anonymous.post("/signin", { username, password })).organizationId).toBe("root");

  ok(await patch(app.admin.in(tenant.id), user, { status: "inactive" }));
  expect((await client.get("/profile")).status).toBe(401);
});
