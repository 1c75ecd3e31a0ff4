import { createRole } from "../../../../shared/use-cases/roles/save.ts";
import { createUser } from "../../../../shared/use-cases/users/save.ts";
import { allow, deny, ok, PASSWORD, unique, useService } from "../../../support/service.ts";
import { refusal, statuses, times } from "./support.ts";

const app = useService();

const REBILLY_FIELDS = {
  firstName: "Jörg",
  lastName: "Weiß <b>",
  businessPhone: "+49 30 1",
  mobilePhone: "+49 170 1",
  country: "DE",
  permissions: ["Read"],
  roleIds: ["dns-manager"],
  allowedIps: ["203.0.113.0/24"],
  preferences: { theme: "dark", columns: [1, null, { constructor: "" }] },
};
const EXTENSIONS = {
  displayName: "JW",
  title: "Lead",
  description: "Two\nlines",
  alternateEmail: "other@example.com",
  faxNumber: "1",
  timeZone: "Europe/Berlin",
  status: "inactive",
  level: 400,
  defaultPolicy: "allow",
  acl: [deny("Refund", { region: ["eu"] })],
  validFrom: "2020-01-01T00:00:00Z",
  validTo: "2040-01-01T00:00:00.250Z",
};

test("a user is stored with every field, and what GET returns can be PUT back without a write", async () => {
  const roleWindows = { "dns-manager": { validFrom: null, validTo: "2039-01-01T00:00:00Z" } };
  const fields = { username: "full", email: "full@example.com", ...REBILLY_FIELDS, ...EXTENSIONS, roleWindows };
  const created = await app.admin.post("/users", { ...fields, password: PASSWORD });
  expect(created).toMatchObject({ status: 201, body: { ...fields, id: expect.stringMatching(/^usr_\w{26}$/) } });
  expect(created.text).not.toMatch(/password|argon/i);

  const path = created.headers.location.slice(app.url.length);
  const { body } = await app.admin.get(path);
  expect(body).toEqual(created.body);
  const again = await app.storingNothing(() => app.admin.put(path, body));
  expect([again.status, again.body, again.headers.etag]).toEqual([200, body, created.headers.etag]);
});

test("PUT creates, then clears Rebilly's omitted fields and keeps the extensions and the password", async () => {
  const extensions = { ...EXTENSIONS, status: "active", username: "kept" };
  const created = await app.admin.put("/users/u.1", { ...REBILLY_FIELDS, ...extensions, password: PASSWORD });
  const updated = await app.admin.put("/users/u.1", { email: "kept@example.com" });
  expect([created.status, updated.status]).toEqual([201, 200]);
  const cleared = Object.entries(REBILLY_FIELDS).map(([name]) => [
    name,
    /^(permissions|roleIds)$/.test(name) ? [] : null,
  ]);
  expect(updated.body).toMatchObject({ id: "u.1", ...Object.fromEntries(cleared), ...extensions });
  expect((await app.signIn("kept")).session.userId).toBe("u.1");
});

test("what another door has stored survives a GET and a PUT, even past Rebilly's limits", async () => {
  const shared = { allowedIps: ["10.0.0.0/8"], vendor: { tier3: { alias: "A" } } };
  const [directory, caller] = [app.directory(), await app.caller()];
  const { user } = await createUser(directory, caller, { username: "wide", firstName: "x".repeat(99), ...shared });
  const { role } = await createRole(directory, caller, { name: "x".repeat(99), ...shared });
  for (const path of [`/users/${user.id}`, `/roles/${role.id}`]) {
    expect(ok(await app.admin.change(path, { description: "new", vendor: {} }))).toMatchObject(shared);
    const more = await app.admin.change(path, { allowedIps: ["10.0.0.0/8", "192.168.0.1"] });
    expect(refusal(more)).toEqual([422, "allowedIps.1"]);
  }
});

test("keywords ignore letter case", async () => {
  expect(await app.user({ status: "Inactive", country: "de" })).toMatchObject({ status: "inactive", country: "DE" });
});

test.each(["2040-01-01t01:00:00+01:00", "2040-01-01 00:00:00Z", "2039-12-31T18:30:00-0530"])(
  "the time %s is understood",
  async (validTo) => {
    expect((await app.user({ validTo })).validTo).toBe("2040-01-01T00:00:00Z");
  },
);

test("a role's window is kept until roleWindows says otherwise", async () => {
  const roleWindows = { "dns-manager": { validFrom: "2035-01-01T00:00:00Z", validTo: null } };
  const { id, username } = await app.user({ roleIds: ["dns-manager"], roleWindows });
  const put = async (fields) => ok(await app.admin.put(`/users/${id}`, { username, ...fields })).roleWindows;
  expect(await put({ roleIds: ["dns-manager", "account-viewer"] })).toEqual(roleWindows);
  expect(await put({ roleIds: ["dns-manager"], roleWindows: {} })).toEqual({});
  expect(await put({ roleIds: [], roleWindows })).toEqual({});
});

test.each([
  [{ username: undefined }, "email"],
  [{ username: "a\nb" }, "username"],
  [{ email: "nobody" }, "email"],
  [{ email: `${"x".repeat(80)}@example.com` }, "email"],
  [{ firstName: "x".repeat(46) }, "firstName"],
  [{ mobilePhone: "" }, "mobilePhone"],
  [{ country: "Germany" }, "country"],
  [{ password: "7 chars" }, "password"],
  [{ password: "x".repeat(257) }, "password"],
  [{ status: "gone" }, "status"],
  [{ timeZone: "Mars/Base" }, "timeZone"],
  [{ totpRequired: true }, "totpRequired"],
  [{ roleIds: ["nobody"] }, "roleIds.0"],
  [{ allowedIps: ["192.168.0.1"] }, "allowedIps.0"],
  [{ validTo: "2030-01-01T00:00:00" }, "validTo"],
  [{ validTo: "2030-02-30T00:00:00Z" }, "validTo"],
  [{ validFrom: "2030-01-01T00:00:00Z", validTo: "2030-01-01T00:00:00Z" }, "validTo"],
  [{ roleWindows: { "dns-manager": {} } }, "roleWindows.dns-manager"],
  [
    { roleIds: ["dns-manager"], roleWindows: { "dns-manager": { validTo: "0000-01-01T00:00:00Z" } } },
    "roleWindows.dns-manager.validTo",
  ],
  [{ preferences: "dark" }, "preferences"],
  [{ roles: [] }, "roles"],
])("%j is refused, naming %s", async (fields, field) => {
  const reply = await app.storingNothing(() => app.admin.post("/users", { username: "valid", ...fields }));
  expect(refusal(reply)).toEqual([422, field]);
});

describe("names", () => {
  test.each([
    ["Ops.Lead", "ops.lead", "OPS.LEAD"],
    ["Ren\u00e9", "rene\u0301", "RENE\u0301"],
  ])("%s is taken in any spelling, and found as it was entered", async (username, duplicate, sought) => {
    const { id } = await app.user({ username });
    expect(refusal(await app.admin.post("/users", { username: duplicate }))).toEqual([422, "username"]);
    expect(ok(await app.admin.get(`/users?filter=username:${sought}`))).toMatchObject([{ id, username }]);
  });

  test("the e-mail is the default username, and a duplicate is then reported on it", async () => {
    expect(ok(await app.admin.post("/users", { email: "Ada@example.com" })).username).toBe("Ada@example.com");
    expect(refusal(await app.admin.post("/users", { email: "ada@example.com" }))).toEqual([422, "email"]);
  });

  test("ids and usernames share one namespace, and a rename frees the old name", async () => {
    ok(await app.admin.put("/users/the-id", { username: "the-name" }));
    expect(refusal(await app.admin.post("/users", { username: "THE-ID" }))).toEqual([422, "username"]);
    expect(refusal(await app.admin.put("/users/the-name", { username: "free" }))).toEqual([422, "id"]);
    expect(ok(await app.admin.put("/users/the-id", { username: "The-Name" })).username).toBe("The-Name");
    ok(await app.admin.put("/users/the-id", { username: "the-id" }));
    expect((await app.admin.put("/users/the-name", { username: "free" })).status).toBe(201);
  });

  test("of 20 parallel creates of one, one succeeds", async () => {
    const replies = await Promise.all(
      times(20, (at) => app.admin.post(at % 2 ? "/users" : "/users/", { username: "race" })),
    );
    expect(statuses(replies)).toEqual([201, ...Array(19).fill(422)]);
    expect(ok(await app.admin.get("/users?q=race"))).toHaveLength(1);
    expect((await app.audit()).filter(({ after }) => after?.username === "race")).toHaveLength(1);
  });
});

test("a user made with a deleted one's id and name has none of their roles, keys, sessions or password", async () => {
  ok(await app.admin.put("/users/again", { username: "back", password: PASSWORD, roleIds: ["account-viewer"] }));
  const key = ok(await app.admin.post("/api-keys", { description: "", userId: "again" }));
  const { client } = await app.signIn("back");
  expect((await app.admin.delete("/users/again")).status).toBe(204);
  expect((await app.admin.get("/users/again")).status).toBe(404);

  expect(ok(await app.admin.put("/users/again", { username: "back" }))).toMatchObject({ roleIds: [], loginTime: null });
  const replies = await Promise.all([
    client.get("/profile"),
    app.as(key.secretKey).get("/profile"),
    app.anonymous.post("/signin", { username: "back", password: PASSWORD }),
    app.admin.get(`/api-keys/${key.id}`),
  ]);
  expect(replies.map(({ status }) => status)).toEqual([401, 401, 401, 404]);
});

test("a caller without the permission cannot tell a used id from a free one", async () => {
  const { client } = await app.member();
  const { user, key } = await app.member();
  for (const [collection, id, valid] of [
    ["users", user.id, { username: "x" }],
    ["api-keys", key.id, { description: "x" }],
    ["roles", "dns-manager", { name: "x", acl: [] }],
  ]) {
    const answersFor = async (path) => {
      const puts = [valid, {}].flatMap((body) =>
        [{}, { "if-match": "*" }].map((headers) => client.put(path, body, headers)),
      );
      return (await Promise.all([client.get(path), client.delete(path), ...puts])).map(({ body }) => body.detail);
    };
    expect(await answersFor(`/${collection}/${id}`)).toEqual(await answersFor(`/${collection}/free`));
  }
});

test("a permission scoped by username binds creating, changing and renaming", async () => {
  const { client } = await app.member({ acl: [allow(["PostUser", "PutUser"], { username: ["ext-*"] })] });
  const inside = await app.user({ username: "ext-1" }, client);
  const outside = await app.user();
  const replies = [
    await client.post("/users", { username: "int-1" }),
    await client.put(`/users/${inside.id}`, { username: "int-1" }),
    await client.put(`/users/${outside.id}`, { username: "ext-2" }),
    await client.put("/users/new", { username: "ext-3", level: 1 }),
    await client.put("/users/new", { username: "ext-3" }),
  ];
  expect(replies.map(({ status }) => status)).toEqual([403, 403, 403, 422, 201]);
});

describe("the profile", () => {
  test("shows what the user may do, and takes only preferences", async () => {
    const role = await app.role({ acl: [allow("FromRole")] });
    const { user, client } = await app.member({
      firstName: "A",
      lastName: "B",
      permissions: ["Own"],
      roleIds: [role.id],
    });
    const profile = ok(await client.get("/profile"));
    expect(profile).toMatchObject({ id: user.id, organizationId: "root", displayName: "A B" });
    expect(profile.permissions.toSorted()).toEqual(["FromRole", "Own"]);

    const preferences = { theme: "dark" };
    ok(await client.put("/profile", { ...profile, preferences, permissions: ["*"], level: 500, firstName: "Z" }));
    expect(ok(await app.admin.get(`/users/${user.id}`))).toEqual({
      ...user,
      preferences,
      updatedTime: expect.any(String),
    });
    expect(refusal(await client.put("/profile", { password: PASSWORD }))).toEqual([422, "password"]);
  });

  test("can be denied", async () => {
    const { client } = await app.member({ acl: [deny("PutProfile")] });
    expect([(await client.get("/profile")).status, (await client.put("/profile", {})).status]).toEqual([200, 403]);
  });
});

describe("a password change", () => {
  const change = { currentPassword: PASSWORD, newPassword: "another long one" };
  const signInStatus = async (username, password) =>
    (await app.anonymous.post("/signin", { username, password })).status;

  test("needs the current password, and ends every session but the calling one", async () => {
    const { username } = await app.user({ password: PASSWORD });
    const [mine, other] = [await app.signIn(username), await app.signIn(username)];
    for (const field of ["currentPassword", "newPassword"]) {
      const reply = await app.storingNothing(() =>
        mine.client.post("/profile/password", { ...change, [field]: "wrong" }),
      );
      expect(refusal(reply)).toEqual([422, field]);
    }
    expect(await mine.client.post("/profile/password", change)).toMatchObject({ status: 201, body: { username } });
    expect([(await mine.client.get("/profile")).status, (await other.client.get("/profile")).status]).toEqual([
      200, 401,
    ]);
    expect([await signInStatus(username, PASSWORD), await signInStatus(username, change.newPassword)]).toEqual([
      401, 201,
    ]);
  });

  test("of another user needs its permission", async () => {
    const { id, username } = await app.user({ password: PASSWORD });
    const post = async (permissions, target) =>
      (await app.member({ permissions })).client.post(`/users/${target}/password`, change);
    expect((await post([], id)).status).toBe(403);
    expect((await post(["PostUserPasswordChange"], unique("nobody"))).status).toBe(404);
    expect((await post(["PostUserPasswordChange"], id)).status).toBe(201);
    expect(await signInStatus(username, change.newPassword)).toBe(201);
  });
});
