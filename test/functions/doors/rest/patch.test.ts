import { allow, deny, ok, PASSWORD, useService } from "../../../support/service.ts";
import { refusal, times } from "./support.ts";

const app = useService();
const [START, END, LATER] = ["2020-01-01T00:00:00Z", "2040-01-01T00:00:00Z", "2041-01-01T00:00:00Z"];
const patchUser = async ({ id }, patch) => ok(await app.admin.patch(`/users/${id}`, patch));
const restamped = (record, changes) => ({ ...record, ...changes, updatedTime: expect.any(String) });

describe("a user", () => {
  test("keeps what the patch leaves out, and null gives a field its default", async () => {
    const role = await app.role();
    const user = await app.user({
      email: "ada@example.com",
      roleIds: [role.id],
      roleWindows: { [role.id]: { validTo: END } },
      allowedIps: ["203.0.113.0/24"],
      acl: [deny("Refund")],
      preferences: { theme: "dark" },
      validTo: END,
      level: 400,
    });
    const headers = { "content-type": "application/merge-patch+json" };
    expect(ok(await app.admin.patch(`/users/${user.id}`, { title: "Dr" }, headers))).toEqual(
      restamped(user, { title: "Dr" }),
    );
    const cleared = { title: null, email: null, allowedIps: null, validTo: null, preferences: null };
    expect(await patchUser(user, { ...cleared, acl: null, level: null, roleIds: null })).toEqual(
      restamped(user, { ...cleared, acl: [], level: 200, roleIds: [], roleWindows: {} }),
    );
  });

  test("has its preferences merged at every depth", async () => {
    const user = await app.user({ preferences: { a: { b: 1, c: 2 }, list: [1, 2], gone: true, kept: null } });
    const patched = await patchUser(user, { preferences: { a: { b: null, d: { e: null } }, list: [3], gone: null } });
    expect(patched.preferences).toEqual({ a: { c: 2, d: {} }, list: [3], kept: null });
  });

  test("has its windows merged by role and by bound", async () => {
    const [one, two, three] = [(await app.role()).id, (await app.role()).id, (await app.role()).id];
    const window = { validFrom: START, validTo: END };
    const user = await app.user({ roleIds: [one, two], roleWindows: { [one]: window, [two]: window } });
    const longer = { validFrom: START, validTo: LATER };
    const windowsAfter = async (patch) => (await patchUser(user, patch)).roleWindows;
    expect(await windowsAfter({ roleWindows: { [one]: { validTo: LATER } } })).toEqual({
      [one]: longer,
      [two]: window,
    });
    expect(await windowsAfter({ roleWindows: { [two]: null, [three]: null } })).toEqual({ [one]: longer });
    expect(await windowsAfter({ roleIds: [three, one] })).toEqual({ [one]: longer });
    const stray = await app.admin.patch(`/users/${user.id}`, { roleWindows: { [two]: window } });
    expect(refusal(stray)).toEqual([422, `roleWindows.${two}`]);
    expect(await windowsAfter({ roleWindows: null })).toEqual({});
  });

  test.each([
    [{ status: null }, "status"],
    [{ level: null }, "level"],
    [{ username: null }, "username"],
    [{ password: null }, "password"],
    [{ totpRequired: true }, "totpRequired"],
    [{ nickname: null }, "nickname"],
    [{ firstName: "x".repeat(46) }, "firstName"],
    [{ allowedIps: ["10.0.0.0/8"] }, "allowedIps.0"],
    [{ roleIds: ["none"] }, "roleIds.0"],
    [[], "body"],
    [null, "body"],
  ])("refuses %j", async (patch, field) => {
    const { id } = await app.user({ status: "inactive", level: 100 });
    expect(refusal(await app.storingNothing(() => app.admin.patch(`/users/${id}`, patch)))).toEqual([422, field]);
  });

  test("loses none of several patches that arrive at once", async () => {
    const user = await app.user();
    const patches = [{ status: "inactive" }, ...times(4, (at) => ({ preferences: { [`key${at}`]: at } }))];
    await Promise.all(patches.map((patch) => patchUser(user, patch)));
    expect(ok(await app.admin.get(`/users/${user.id}`))).toMatchObject({
      status: "inactive",
      preferences: { key0: 0, key1: 1, key2: 2, key3: 3 },
    });
  });
});

test("a role keeps what the patch leaves out, and null gives a field its default", async () => {
  const junior = await app.role();
  const fields = { acl: [deny("Refund", { shop: ["north"] })], allowedIps: ["203.0.113.0/24"], requiredLevel: 400 };
  const role = await app.role({ ...fields, juniorIds: [junior.id] });
  const patch = (body) => app.admin.patch(`/roles/${role.id}`, body);
  expect(ok(await patch({ description: "Sales" }))).toEqual(restamped(role, { description: "Sales" }));
  expect(refusal(await patch({ name: null }))).toEqual([422, "name"]);
  expect(refusal(await patch({ name: "x".repeat(51) }))).toEqual([422, "name"]);
  expect(
    ok(await patch({ description: null, acl: null, allowedIps: null, requiredLevel: null, juniorIds: null })),
  ).toEqual(restamped(role, { acl: [], allowedIps: null, requiredLevel: 100, juniorIds: [] }));
});

describe.each(["user", "role"])("a patch of a %s", (kind) => {
  test("stores nothing if it is empty, or is the record as it was read", async () => {
    const record = await app[kind]({ acl: [allow("A")], externalId: "x-1" });
    for (const patch of [{}, record, { id: "other", number: 1 }]) {
      expect(ok(await app.storingNothing(() => app.admin.patch(`/${kind}s/${record.id}`, patch)))).toEqual(record);
    }
  });

  test("never creates one", async () => {
    const body = kind === "user" ? { username: "new" } : { name: "new", acl: [] };
    expect((await app.storingNothing(() => app.admin.patch(`/${kind}s/new`, body))).status).toBe(404);
  });

  test("heeds If-Match", async () => {
    const path = `/${kind}s/${(await app[kind]()).id}`;
    const headers = { "if-match": (await app.admin.get(path)).headers.etag };
    const first = await app.admin.patch(path, { description: "first" }, headers);
    expect(first.headers.etag).toBe((await app.admin.get(path)).headers.etag);
    expect([first.status, (await app.admin.patch(path, { description: "late" }, headers)).status]).toEqual([200, 412]);
  });
});

describe("a password reset", () => {
  test("by a help desk gives a temporary password, ends the sessions and changes nothing else", async () => {
    const role = await app.role({ acl: [allow("Order")] });
    const user = await app.user({ password: PASSWORD, email: "a@example.com", roleIds: [role.id] });
    const session = await app.signIn(user.username);
    const { client } = await app.member({ acl: [allow("rolegate:ResetCredentials", { roleId: [role.id] })] });

    const { status, body } = await client.post(`/users/${user.id}/password-reset`);
    expect([status, Object.keys(body)]).toEqual([201, ["id", "withheld", "password", "_links"]]);
    expect((await session.client.get("/profile")).status).toBe(401);
    expect((await app.signIn(user.username, body.password)).session.mustChangePassword).toBe(true);
    expect(ok(await app.admin.get(`/users/${user.id}`))).toEqual(
      restamped(user, { mustChangePassword: true, loginTime: expect.any(String) }),
    );
  });

  test("does not repeat a password that the caller chose", async () => {
    const { id, username } = await app.user({ roleIds: ["account-administrator"] });
    const reply = await app.admin.post(`/users/${id}/password-reset`, { password: PASSWORD });
    expect(reply).toMatchObject({ status: 201, body: { username, mustChangePassword: true } });
    expect(reply.text).not.toContain(PASSWORD);
    await app.signIn(username);
  });

  test("refuses a short password, an unknown field and an unknown user", async () => {
    const path = `/users/${(await app.user()).id}/password-reset`;
    expect(refusal(await app.admin.post(path, { password: "short" }))).toEqual([422, "password"]);
    expect(refusal(await app.admin.post(path, { newPassword: PASSWORD }))).toEqual([422, "newPassword"]);
    expect(refusal(await app.admin.post("/users/none/password-reset"))).toEqual([404]);
  });
});

describe("a caller with only a part of PutUser", () => {
  const statusOf = async (client, { id }, patch) => (await client.patch(`/users/${id}`, patch)).status;

  test("suspends with SuspendUser, and can neither lift that nor test a guess", async () => {
    const { client } = await app.member({ permissions: ["SuspendUser"] });
    const user = await app.user({ title: "Clerk" });
    for (const patch of [{}, { title: "Clerk" }, { status: "inactive", title: "Clerk" }, { roleIds: [] }]) {
      expect([patch, await statusOf(client, user, patch)]).toEqual([patch, 403]);
    }
    expect(ok(await client.patch(`/users/${user.id}`, { status: "inactive" })).withheld).toBe(true);
    expect(await statusOf(client, user, { status: "active" })).toBe(403);
    expect(ok(await app.admin.get(`/users/${user.id}`)).status).toBe("inactive");
    expect(await statusOf(client, { id: "nobody" }, { status: "inactive" })).toBe(404);
    expect(await statusOf(client, { id: "nobody" }, { status: "active" })).toBe(403);
  });

  test("needs the part for each role that differs, and for a window that moves", async () => {
    const [mine, other] = [await app.role({}), await app.role({})];
    const { client } = await app.member({ acl: [allow("GetUser"), allow("AddUserRole", { roleId: [mine.id] })] });
    const user = await app.user({ roleIds: [other.id], roleWindows: { [other.id]: { validTo: END } } });
    const both = { roleIds: [other.id, mine.id] };
    expect([
      await statusOf(client, user, { roleIds: [mine.id] }),
      await statusOf(client, user, { ...both, roleWindows: null }),
      await statusOf(client, user, { ...both, status: "inactive" }),
      await statusOf(client, user, both),
      await statusOf(client, user, both),
      await statusOf(client, user, { roleWindows: { [mine.id]: { validTo: LATER } } }),
      await statusOf(client, user, { roleIds: [other.id] }),
    ]).toEqual([403, 403, 403, 200, 200, 200, 403]);
    const { roleWindows } = ok(await app.admin.get(`/users/${user.id}`));
    expect([other, mine].map(({ id }) => Date.parse(roleWindows[id].validTo))).toEqual([END, LATER].map(Date.parse));
  });

  test("is stopped by a deny of the whole, and by the guard", async () => {
    const denied = await app.member({ acl: [allow("SuspendUser"), deny("PutUser")] });
    expect(await statusOf(denied.client, await app.user(), { status: "inactive" })).toBe(403);
    const { client } = await app.member({ permissions: ["SuspendUser"] });
    expect(await statusOf(client, await app.user({ permissions: ["Wire"] }), { status: "inactive" })).toBe(403);
  });
});
