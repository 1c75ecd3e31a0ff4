import { enaio } from "../support/enaio.ts";
import { hexonetClient } from "../support/hexonet.ts";
import { rambase } from "../support/rambase.ts";
import { scimClient, USER } from "../support/scim.ts";
import { allow, deny, ok, PASSWORD, unique, useService } from "../support/service.ts";
import { tier3Client } from "../support/tier3.ts";

const app = useService();
const SECRET = "confidential";
const WINDOW = { validFrom: "2020-01-01T00:00:00Z", validTo: "2043-01-01T12:00:00Z" };

async function clientsWith(acl) {
  const { client, key } = await app.member({ acl });
  const [scim, tier3, hexonet] = [scimClient, tier3Client, hexonetClient].map((make) => make(app.url, key.secretKey));
  return { rest: client, scim, tier3, hexonet, enaio: enaio(client), rambase: rambase(client) };
}

async function target() {
  const role = await app.role({ description: SECRET });
  const user = await app.user({
    username: unique(SECRET),
    title: SECRET,
    password: PASSWORD,
    acl: [allow("A", {}, { required: ["b", "c"] })],
    roleIds: [role.id],
    roleWindows: { [role.id]: WINDOW },
  });
  return { user, role };
}

const path = ({ user }) => `/users/${user.id}`;
const SUSPENDED = { status: "inactive" };

/** What each sends, what its reply would give away, and what must be stored all the same. */
// biome-ignore format: one row a write
const WRITES_OF_USERS = [
  ["REST PUT", ({ rest }, to) => rest.put(path(to), { email: "a@example.com", ...SUSPENDED }), SECRET, SUSPENDED],
  ["REST PATCH", ({ rest }, to) => rest.patch(`${path(to)}?expand=roles`, SUSPENDED), SECRET, SUSPENDED],
  ["an empty REST PATCH", ({ rest }, to) => rest.patch(path(to), {}), SECRET, {}],
  ["a password change", ({ rest }, to) => rest.post(`${path(to)}/password`, { currentPassword: PASSWORD, newPassword: PASSWORD }), SECRET, {}],
  ["a password reset", ({ rest }, to) => rest.post(`${path(to)}/password-reset`), SECRET, { mustChangePassword: true }],
  ["a reset of the second factor", ({ rest }, to) => rest.post(`${path(to)}/totp-reset`), SECRET, { totpRequired: true }],
  ["SCIM PATCH", ({ scim }, { user }) => scim.patch(`/Users/${user.id}`, { op: "replace", path: "active", value: false }), SECRET, SUSPENDED],
  ["an idle SCIM PATCH", ({ scim }, { user }) => scim.patch(`/Users/${user.id}`, { op: "remove", path: "nickName" }), SECRET, {}],
  ["SCIM PUT", ({ scim }, { user }) => scim.put(`/Users/${user.id}`, { schemas: [USER], userName: user.username, active: false }), "groups", SUSPENDED],
  ["Tier3", ({ tier3 }, { user }) => tier3.run("UpdateUser", { UserName: user.username, FirstName: "New", Roles: [] }), SECRET, { firstName: "New" }],
  ["HEXONET", ({ hexonet }, { user }) => hexonet.run("UpdateRoleUser", { ROLEID: user.username, STATUS: "INACTIVE", ACL: ["B():ALLOW"] }), "HIDDEN", SUSPENDED],
  ["an enaio user", ({ enaio }, { user }) => enaio.setUser({ id: user.number, locked: 1, loginname: "other" }), SECRET, SUSPENDED],
  ["an enaio association", ({ enaio }, { user, role }) => enaio.add({ user_id: user.number, group_id: role.number }), SECRET, {}],
  ["a RamBase assignment", ({ rambase }, { user, role }) => rambase.assign(role.number, user.number), "2043-01", {}],
];

test.each(WRITES_OF_USERS)(
  "under a deny of GetUser, %s works and does not show the user",
  async (_, write, telltale, stored) => {
    expect(JSON.stringify(await write(await clientsWith([allow("*")]), await target()))).toContain(telltale);
    const to = await target();
    const reply = await write(await clientsWith([allow("*"), deny("GetUser", { userId: [to.user.id] })]), to);
    expect(reply.status ?? 200).toBeLessThan(300);
    expect(JSON.stringify(reply)).not.toContain(telltale);
    expect(reply.headers?.etag).toBeUndefined();
    expect(ok(await app.admin.get(path(to)))).toMatchObject(stored);
  },
);

test.each([
  ["REST PUT", ({ rest }, { id }) => rest.put(`/roles/${id}`, { name: unique("new"), acl: [] })],
  ["REST PATCH", ({ rest }, { id }) => rest.patch(`/roles/${id}?expand=juniors`, {})],
  ["RamBase PUT", ({ rambase }, { number }) => rambase.putRole(number, {})],
  [
    "adding it as a RamBase duty",
    async ({ rambase }, { number }) => rambase.addDuty((await app.role()).number, number),
  ],
])("under a deny of GetRole, %s works and does not show the role", async (_, write) => {
  const role = await app.role({ name: unique(SECRET), externalId: SECRET });
  const reply = await write(await clientsWith([allow("*"), deny("GetRole", { roleId: [role.id] })]), role);
  expect([reply.status < 300, reply.text.includes(SECRET)]).toEqual([true, false]);
  expect((await write(await clientsWith([allow("*")]), role)).text).toContain(SECRET);
});

test("a withheld key is not shown, and saving the reply back does not clear its ACL", async () => {
  const { rest } = await clientsWith([allow("*"), deny("GetApiKey")]);
  const { id, secretKey } = ok(await rest.post("/api-keys", { description: "", acl: [] }));
  expect(secretKey).toMatch(/^sk_/);
  const reply = ok(await rest.put(`/api-keys/${id}`, { description: "new", acl: [] }));
  expect(reply).toEqual({ id, withheld: true, _links: [{ rel: "self", href: expect.stringContaining(id) }] });
  expect((await rest.put(`/api-keys/${id}`, { ...reply, description: "newer" })).status).toBe(422);
});

test("without the allow to read, PUT still shows the record, and PATCH and the resets do not", async () => {
  const { rest } = await clientsWith([allow(["PutUser", "PutRole"])]);
  const { rest: desk } = await clientsWith([allow("rolegate:ResetCredentials")]);
  const [user, role] = [await app.user({ title: SECRET }), await app.role({ externalId: SECRET })];
  const replies = [
    await rest.put(`/users/${user.id}`, user),
    await rest.put(`/roles/${role.id}`, role),
    await rest.post(`/users/${user.id}/totp-reset`),
    await rest.patch(`/users/${user.id}`, {}),
    await rest.patch(`/roles/${role.id}`, {}),
    await rest.post(`/users/${user.id}/password-reset`),
    await desk.post(`/users/${user.id}/totp-reset`),
  ];
  expect(replies.map((reply) => JSON.stringify(ok(reply)).includes(SECRET))).toEqual([
    true,
    true,
    true,
    false,
    false,
    false,
    false,
  ]);
});

test("a deny of GetProfile withholds the profile from a change of preferences", async () => {
  const { client, user } = await app.member({ acl: [deny("GetProfile")] });
  const reply = await client.put("/profile", { preferences: { theme: "dark" } });
  expect([reply.status, reply.body]).toEqual([200, { id: user.id, withheld: true, _links: expect.any(Array) }]);
  expect(ok(await app.admin.get(`/users/${user.id}`)).preferences).toEqual({ theme: "dark" });
});
