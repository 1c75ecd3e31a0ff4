/** What a leaver, or somebody with less authority, can arrange ahead of a feed's revocation. */
import { LIMITS } from "../../../../shared/model/limits.ts";
import { startedImport } from "../../../support/imports.ts";
import { scimClient } from "../../../support/scim.ts";
import { allow, deny, ok, PASSWORD, unique, useService } from "../../../support/service.ts";
import { useSenders } from "./support.ts";

const app = useService();
const { sender, administrator, userNamed, tick } = useSenders(app);
const DAY = 86_400_000;
const SELF = allow(["GetUser", "PutUser"], { userId: ["${subject.id}"] });
const fromNow = (ms) => new Date(app.time + ms).toISOString();
const mayWire = async (id) => (await app.admin.check(id, "Wire")).decision;
const wiring = () => app.role({ acl: [allow("Wire")] });
const lesser = async (...permissions) => (await app.member({ permissions })).client;
const rename = async (client, path, field) => ok(await client.patch(path, { [field]: unique("elsewhere") }));

function feedFor(...roles) {
  const assigning = allow("AssignRole", { roleId: ["none", ...roles.map(({ id }) => id)] });
  return sender({ acl: [allow(["PostUser", "PutUser", "DeleteUser", "rolegate:Offboard"]), assigning] });
}

const importing = ({ key }, ...rows) => startedImport(app, key.secretKey, ...rows);

/** Each sends one update of a user, and gives what it says of a failure. */
const UPDATES = {
  "a command": async (feed, data) => (await feed.send(0, "user.upsert", data)).reason,
  "an import": async (feed, data) => (await (await importing(feed, data))()).problems[0]?.cause,
};

/** Has `fill(length)` bring a record to exactly `bytes`. It gives the text of a refusal. */
async function fillTo(bytes, fill) {
  const [, size] = /(\d+) bytes; the limit/.exec(await fill(400_000));
  expect(await fill(400_000 - (size - bytes))).toBeUndefined();
}

describe("an administrator who is leaving", () => {
  test.each(["user.delete", "user.deactivate"])("does not escape %s under a new name", async (type) => {
    const { user, client } = await app.member({ roleIds: ["account-administrator"] });
    await rename(client, `/users/${user.id}`, "username");
    await (await feedFor()).send(0, type, { username: user.username });
    expect(await mayWire(user.id)).toBe(false);
  });

  test("does not keep a role by renaming it", async () => {
    const role = await app.role({ acl: [allow("*")] });
    const { user, client } = await app.member({ roleIds: [role.id] });
    await rename(client, `/roles/${role.id}`, "name");
    await (await feedFor()).send(0, "role.unassign", { username: user.username, role: role.name });
    expect(await mayWire(user.id)).toBe(false);
  });
});

describe.each(Object.entries(UPDATES))("%s", (_, update) => {
  test.each([
    ["suspends", () => ({ status: "inactive" })],
    ["ends the validity of", () => ({ validTo: fromNow(-DAY) })],
    ["takes the roles of", () => ({ roles: [] })],
  ])("%s a user who has taken another name, and makes no twin", async (_, fields) => {
    const { user, client } = await app.member({ roleIds: ["account-administrator"] });
    await rename(client, `/users/${user.id}`, "username");
    await update(await feedFor(), { username: user.username, ...fields() });
    expect([await mayWire(user.id), await userNamed(user.username)]).toEqual([false, undefined]);
  });

  test.each([
    ["their new role was deleted", async ({ next }) => (await lesser("DeleteRole")).delete(`/roles/${next.id}`)],
    ["they lowered their level", ({ client, user }) => client.patch(`/users/${user.id}`, { level: 100 })],
    ["they filled their record", ({ client }) => client.put("/profile", { preferences: { x: "x".repeat(378_000) } })],
  ])("takes a mover's old role although %s", async (_, obstruct) => {
    const [old, next] = [await wiring(), await app.role({ requiredLevel: 200 })];
    const { user, client } = await app.member({ roleIds: [old.id], acl: [SELF] });
    ok(await obstruct({ user, client, next }));
    const data = { username: user.username, roles: [next.name], description: "é".repeat(8_000) };
    expect(await update(await feedFor(old, next), data)).toMatch(/^What takes access away was stored/);
    expect(await userNamed(user.username)).toMatchObject({ roleIds: [], description: null });
  });

  test("takes nothing for a role's name that is mistyped", async () => {
    const role = await wiring();
    const { id, username } = await app.user({ roleIds: [role.id] });
    expect(await update(await feedFor(role), { username, roles: [`${role.name}x`] })).toMatch(/no role/);
    expect(await mayWire(id)).toBe(true);
  });

  test.each([
    ["alone", {}],
    ["with the start that the feed knows", { validFrom: "2020-01-01T00:00:00Z" }],
  ])("sets an end %s, although the user has moved their start past it", async (_, start) => {
    const { user, client } = await app.member({ acl: [SELF, allow("Wire")] });
    ok(await client.patch(`/users/${user.id}`, { validFrom: fromNow(2 * DAY) }));
    await update(await feedFor(), { username: user.username, ...start, validTo: fromNow(DAY) });
    app.time += 3 * DAY;
    expect(await mayWire(user.id)).toBe(false);
  });
});

test("a command takes a mover's old role although the id of the new one is gone", async () => {
  const [old, next] = [await wiring(), await app.role()];
  const { id, username } = await app.user({ roleIds: [old.id] });
  ok(await (await lesser("DeleteRole")).delete(`/roles/${next.id}`));
  await (await feedFor(old, next)).send(0, "user.upsert", { username, roleIds: [next.id] });
  expect(await mayWire(id)).toBe(false);
});

describe("an import that is under way", () => {
  test("sets an end, although its start is held back", async () => {
    const validFrom = "2020-01-01T00:00:00Z";
    const { id, username } = await app.user({ permissions: ["Wire"], validFrom });
    const run = await importing(await feedFor(), { username, validFrom, validTo: fromNow(-DAY) });
    ok(await (await lesser("PutUser", "Wire")).patch(`/users/${id}`, { validFrom: fromNow(-1000) }));
    await run();
    expect(await mayWire(id)).toBe(false);
  });

  test("does not bring back a deleted user whose name another has had since", async () => {
    const [{ id, username }, client] = [await app.user(), await lesser("PostUser", "PutUser")];
    const run = await importing(await feedFor(), { username });
    ok(await app.admin.delete(`/users/${id}`));
    await rename(client, `/users/${(await app.user({ username }, client)).id}`, "username");
    expect([(await run()).problems.length, await userNamed(username)]).toEqual([1, undefined]);
  });

  test("does not widen a narrowed role that was renamed away and back", async () => {
    const { id, name, acl } = await app.role({ acl: [allow(["A", "Wire"])] });
    const [feed, client] = [await app.member({ permissions: ["PutRole", "A", "Wire"] }), await lesser("PutRole", "A")];
    const run = await importing(feed, { type: "role", name, acl });
    ok(await app.admin.patch(`/roles/${id}`, { acl: [allow("A")] }));
    await rename(client, `/roles/${id}`, "name");
    ok(await client.patch(`/roles/${id}`, { name }));
    await run();
    expect(ok(await app.admin.get(`/roles/${id}`)).acl).toEqual([allow("A")]);
  });

  test("does not give back a role that the user dropped just ahead of its removal", async () => {
    const role = await wiring();
    const { user, client } = await app.member({ roleIds: [role.id], acl: [SELF] });
    const run = await importing(await feedFor(role), { username: user.username, roles: [role.name] });
    ok(await client.patch(`/users/${user.id}`, { roleIds: [] }));
    ok(await scimClient(app.url, app.credentials.apiKey).removeMembers(role.id, user.id));
    await run();
    expect(await mayWire(user.id)).toBe(false);
  });
});

test("an unassignment outlasts the renaming of its role", async () => {
  const role = await wiring();
  const [feed, { id, username }] = [await feedFor(role), await app.user({ roleIds: [role.id] })];
  const older = await feed.queue(-10, "user.upsert", { username, roleIds: [role.id] });
  await feed.send(-5, "role.unassign", { username, role: role.name });
  await rename(await lesser("PutRole", "Wire"), `/roles/${role.id}`, "name");
  await older();
  expect(await mayWire(id)).toBe(false);
});

describe("a password reset", () => {
  const reset = async ({ id }) => ok(await (await lesser("PutUser")).post(`/users/${id}/password-reset`)).password;
  const signIn = ({ username }, password) => app.anonymous.post("/signin", { username, password });

  test("is not undone by a command that was waiting", async () => {
    const [admin, user] = [await administrator(), await app.user({ password: PASSWORD })];
    const run = await admin.queue(0, "user.upsert", { username: user.username, password: PASSWORD });
    const password = await reset(user);
    await run();
    expect([(await signIn(user, PASSWORD)).status, (await signIn(user, password)).status]).toEqual([401, 201]);
  });

  test("stays temporary when a late deletion rebuilds the user", async () => {
    const [admin, user] = [await administrator(), await app.user()];
    await admin.send(0, "user.upsert", { username: user.username, password: PASSWORD });
    const password = await reset(user);
    expect(await admin.statusOf(-1, "user.delete", { username: user.username })).toBe("applied");
    expect(ok(await signIn(user, password)).mustChangePassword).toBe(true);
  });
});

describe("a record that an editor has filled", () => {
  test("has room for an administrator's deny", async () => {
    const [{ id }, client] = [await app.user({ permissions: ["Wire"] }), await lesser("PutUser", "Wire")];
    const fill = async (length) => {
      const changes = { validTo: "2099-01-01T00:00:00Z", preferences: { x: "x".repeat(length) } };
      return (await client.patch(`/users/${id}`, changes)).body.detail;
    };
    await fillTo(LIMITS.recordBytes + LIMITS.reservedBytes / 2, fill);
    expect((await client.patch(`/users/${id}`, { acl: [deny("Other")] })).status).toBe(422);
    ok(await app.admin.patch(`/users/${id}`, { acl: [deny("Wire")] }));
    expect(await mayWire(id)).toBe(false);
  });

  test("loses what a role.upsert takes from it", async () => {
    const { id, name } = await app.role({ acl: [allow(["A", "Wire"])] });
    const editor = await app.member({ permissions: ["PutRole"] });
    const fill = async (length) => {
      const run = await importing(editor, { type: "role", name, vendor: { scim: { x: "x".repeat(length) } } });
      return (await run()).problems[0]?.cause;
    };
    await fillTo(LIMITS.recordBytes, fill);
    tick();
    const receipt = await (await administrator()).send(0, "role.upsert", {
      name,
      acl: [allow("A")],
      description: "It may no longer wire money",
    });
    expect([receipt.status, receipt.reason]).toEqual(["failed", expect.stringMatching(/^What takes access away/)]);
    expect(ok(await app.admin.get(`/roles/${id}`)).acl).toEqual([allow("A")]);
  });
});

test("a long externalId counts once towards a record's size", async () => {
  const { id } = await app.user({ externalId: "e".repeat(16_000), preferences: { x: "x".repeat(360_000) } });
  expect(ok(await app.admin.patch(`/users/${id}`, { acl: [deny("A")] })).acl).toEqual([deny("A")]);
});
