import { DOORS } from "../../support/doors.ts";
import { expectRefused } from "../../support/refusals.ts";
import { allow, deny, ok, PASSWORD, useService } from "../../support/service.ts";

const app = useService();
const refused = (write, cause) => expectRefused(app, write, cause);
const may = async (user, action = "Refund") => (await app.admin.check(user.id, action)).decision;
const OFFBOARD = "rolegate:Offboard";
const OPERATIONS = ["Get*", "PutUser", "DeleteUser", "DeleteRole", "PutApiKey", "DeleteApiKey"];
const offboarder = (...acl) => app.member({ permissions: OPERATIONS, acl: acl.length > 0 ? acl : [allow(OFFBOARD)] });
const PAST = "2020-01-01T00:00:00Z";

const the = {};
beforeAll(async () => {
  the.finance = await app.role({ acl: [allow("Refund")] });
  the.noRefunds = await app.role({ acl: [deny("Refund")] });
  ({ client: the.client, key: the.key } = await offboarder());
});
const leaver = (more) => app.user({ roleIds: [the.finance.id], permissions: ["Wire"], ...more });

test.each(Object.keys(DOORS))("it suspends a user whom it does not cover, through %s", async (door) => {
  const user = await leaver();
  expect(await DOORS[door](app, the.key.secretKey, "root").suspend(user)).toBe("ok");
  expect(await may(user)).toBe(false);
});

test.each([
  ["ends a validity", () => ({ validTo: PAST })],
  ["takes a role", () => ({ roleIds: [] })],
  ["ends an assignment", () => ({ roleWindows: { [the.finance.id]: { validTo: PAST } } })],
  ["suspends, takes a role and edits the profile at once", () => ({ status: "inactive", roleIds: [], title: "Left" })],
])("it %s", async (_, changes) => {
  const user = await leaver();
  ok(await the.client.change(`/users/${user.id}`, changes()));
  expect(await may(user)).toBe(false);
});

test("it deletes an administrator, but not the last one", async () => {
  const second = await app.user({ roleIds: ["account-administrator"] });
  expect((await the.client.delete(`/users/${second.id}`)).status).toBe(204);
  expect((await the.client.delete(`/users/${ok(await app.admin.get("/profile")).id}`)).status).toBe(409);
});

test("it deletes a role that it does not hold", async () => {
  const role = await app.role({ acl: [allow("Refund")] });
  const user = await app.user({ roleIds: [role.id] });
  ok(await the.client.delete(`/roles/${role.id}`));
  expect(await may(user)).toBe(false);
});

test("it deletes or expires a key, and cannot renew or widen one", async () => {
  const [one, other] = [await app.member({ permissions: ["Wire"] }), await app.member({ permissions: ["Wire"] })];
  ok(await the.client.delete(`/api-keys/${one.key.id}`));
  ok(await the.client.change(`/api-keys/${other.key.id}`, { expiredTime: PAST }));
  expect([(await one.client.get("/profile")).status, (await other.client.get("/profile")).status]).toEqual([401, 401]);
  await refused(() => the.client.change(`/api-keys/${other.key.id}`, { expiredTime: null }));
});

test.each([
  ["reactivate", { status: "inactive" }, () => ({ status: "active" })],
  ["renew a validity", { validTo: PAST }, () => ({ validTo: null })],
  ["give a role", { roleIds: [] }, () => ({ roleIds: [the.finance.id] })],
  [
    "lift addresses while it suspends",
    { allowedIps: ["203.0.113.9"] },
    () => ({ status: "inactive", allowedIps: null }),
  ],
  ["set an e-mail while it suspends", {}, () => ({ status: "inactive", email: "mine@example.com" })],
  ["set a password while it strips", { permissions: [] }, () => ({ roleIds: [], password: PASSWORD })],
  ["drop an own deny while it suspends", { acl: [deny("Refund")] }, () => ({ status: "inactive", acl: [] })],
])("it cannot %s", async (_, fields, changes) => {
  const user = await leaver(fields);
  await refused(() => the.client.change(`/users/${user.id}`, changes()));
});

describe("it never lifts a deny:", () => {
  test("not by taking or deleting a role that only denies", async () => {
    const user = await leaver({ roleIds: [the.finance.id, the.noRefunds.id] });
    await refused(() => the.client.change(`/users/${user.id}`, { roleIds: [the.finance.id] }));
    await refused(() => the.client.change(`/users/${user.id}`, { roleIds: [] }));
    await refused(() => the.client.delete(`/roles/${the.noRefunds.id}`), /stop restricting/);
  });

  test("it takes a role with allows and denies only where those limit nothing else", async () => {
    const mixed = await app.role({ acl: [allow("Read"), deny("Refund")] });
    const [held, free] = [await leaver({ roleIds: [the.finance.id, mixed.id] }), await leaver({ roleIds: [mixed.id] })];
    await refused(
      () => the.client.change(`/users/${held.id}`, { roleIds: [the.finance.id] }),
      /no longer limit "Refund"/,
    );
    ok(await the.client.change(`/users/${free.id}`, { roleIds: [] }));
    expect(await may(free, "Read")).toBe(false);
  });

  test("nor the addresses that a junior lays on its senior", async () => {
    const fence = await app.role({ allowedIps: ["203.0.113.9"] });
    await app.role({ acl: [allow("Refund")], juniorIds: [fence.id] });
    await refused(() => the.client.delete(`/roles/${fence.id}`), /a senior of the role/);
  });

  test("unless it may assign the role, and no senior relies on it", async () => {
    const { client } = await offboarder(allow([OFFBOARD, "AssignRole"]));
    const [alone, junior] = [await app.role({ acl: [deny("Refund")] }), await app.role({ acl: [deny("Refund")] })];
    await app.role({ juniorIds: [junior.id] });
    expect((await client.delete(`/roles/${alone.id}`)).status).toBe(204);
    await refused(() => client.delete(`/roles/${junior.id}`));
  });
});

test("beside AssignRole, it moves a user out of a role that it could not give", async () => {
  const next = await app.role({ acl: [allow("Read")] });
  const { client } = await offboarder(allow(OFFBOARD), allow("AssignRole", { roleId: [next.id] }));
  const user = await leaver();
  ok(await client.change(`/users/${user.id}`, { roleIds: [next.id] }));
  expect([await may(user), await may(user, "Read")]).toEqual([false, true]);
});

test("its scope names users, or roles", async () => {
  const [temp, staff] = [await leaver({ username: "temp-1" }), await leaver()];
  const byName = (await offboarder(allow(OFFBOARD, { username: ["temp-*"] }))).client;
  await refused(() => byName.delete(`/users/${staff.id}`));
  ok(await byName.delete(`/users/${temp.id}`));

  const byRole = (await offboarder(allow(OFFBOARD, { roleId: [the.finance.id] }))).client;
  await refused(() => byRole.change(`/users/${staff.id}`, { status: "inactive" }));
  ok(await byRole.change(`/users/${staff.id}`, { roleIds: [] }));
});

test("a deny of it on a role shields that role's holders", async () => {
  const { client } = await offboarder(allow(OFFBOARD), deny(OFFBOARD, { roleId: [the.finance.id] }));
  const [shielded, other] = [await app.member({ roleIds: [the.finance.id] }), await leaver({ roleIds: [] })];
  await refused(() => client.delete(`/users/${shielded.user.id}`));
  await refused(() => client.change(`/users/${shielded.user.id}`, { roleIds: [] }));
  await refused(() => client.delete(`/api-keys/${shielded.key.id}`));
  ok(await client.delete(`/users/${other.id}`));
});

test("that shield cannot be undermined by taking the holder's other roles, or by deleting it", async () => {
  const shield = await app.role();
  const { client } = await offboarder(allow(OFFBOARD), deny(OFFBOARD, { roleId: [shield.id] }));
  const boss = await app.user({ roleIds: [shield.id, "account-administrator"] });
  await refused(() => client.patch(`/users/${boss.id}`, { roleIds: [shield.id] }));
  await refused(() => client.delete(`/roles/${shield.id}`), /shields its holders/);
});

test.each(["*", "rolegate:*"])("it does not follow from %s, and is not handed on from it", async (pattern) => {
  const { client } = await offboarder(allow([pattern, "PostUser"]), deny("Refund"));
  const user = await leaver();
  await refused(() => client.delete(`/users/${user.id}`));
  await refused(() => client.post("/users", { username: "proxy", permissions: [OFFBOARD] }));
  await refused(() => client.post("/users", { username: "proxy", permissions: ["rolegate:ResetCredentials"] }));
});

test("it needs the operation's own permission", async () => {
  const [{ client }, user] = [await app.member({ permissions: [OFFBOARD] }), await leaver()];
  await refused(() => client.delete(`/users/${user.id}`), /lacks the permission DeleteUser/);
});
