import { verifyLogin } from "../../../../shared/auth/login.ts";
import { updateUser } from "../../../../shared/use-cases/users/save.ts";
import { ok, PASSWORD, useService } from "../../../support/service.ts";

const app = useService();
const signIn = (body, client = app.anonymous, headers = {}) =>
  client.post("/signin", { password: PASSWORD, ...body }, headers);
const withoutInstance = ({ status, body }) => ({ status, ...body, instance: undefined });

describe("signing in", () => {
  test("takes the username or the e-mail in any case, and notes the time without changing the ETag", async () => {
    const user = await app.user({
      username: "Ada",
      email: "ada@example.com",
      password: PASSWORD,
      permissions: ["Read"],
    });
    const before = await app.admin.get(`/users/${user.id}`);
    for (const name of [{ username: "ADA" }, { email: "ADA@example.com" }, { email: "ada" }]) {
      expect(await signIn(name)).toMatchObject({ status: 201, body: { userId: user.id, permissions: ["Read"] } });
    }
    const after = await app.admin.get(`/users/${user.id}`);
    expect([before.body.loginTime, typeof after.body.loginTime]).toEqual([null, "string"]);
    expect(after.headers.etag).toBe(before.headers.etag);
  });

  test("takes a password in either Unicode composition", async () => {
    const { username } = await app.user({ password: "crème brûlée".normalize("NFD") });
    expect((await signIn({ username, password: "crème brûlée".normalize("NFC") })).status).toBe(201);
  });

  test("needs the organization only where several have the name", async () => {
    const [one, other] = [await app.organization(), await app.organization()];
    const first = await app.user({ username: "twin", password: PASSWORD }, app.admin.in(one.id));
    expect((await signIn({ username: "twin" })).body.userId).toBe(first.id);
    const second = await app.user({ username: "twin", password: PASSWORD }, app.admin.in(other.id));
    expect((await signIn({ username: "twin" })).status).toBe(401);
    expect((await signIn({ username: "twin" }, app.anonymous.in(one.id))).body.userId).toBe(first.id);
    expect((await signIn({ username: "twin" }, app.anonymous, { "organization-id": other.id })).body.userId).toBe(
      second.id,
    );
  });

  test("fails in the same words whatever the cause", async () => {
    const root = app.anonymous.in("root");
    const expected = withoutInstance(await signIn({ username: "nobody" }, root));
    expect(expected.status).toBe(401);
    const causes = [
      { password: "another password" },
      { password: undefined },
      { status: "inactive" },
      { validFrom: "2999-01-01T00:00:00Z" },
      { allowedIps: ["203.0.113.9"] },
    ];
    for (const fields of causes) {
      const { username } = await app.user({ password: PASSWORD, ...fields });
      expect(withoutInstance(await signIn({ username }, root))).toEqual(expected);
    }
    expect(withoutInstance(await signIn({ username: "admin", password: "" }, root))).toEqual(expected);
    expect(withoutInstance(await signIn({ username: "admin" }, app.anonymous.in("nowhere")))).toEqual(expected);
  });

  test.each([
    ["email", {}],
    ["password", { username: "admin", password: undefined }],
    ["expiredTime", { username: "admin", expiredTime: "2001-01-01T00:00:00Z" }],
    ["expiredTime", { username: "admin", expiredTime: "2999-01-01T00:00:00Z" }],
  ])("names a wrong %s", async (field, body) => {
    expect(await signIn(body)).toMatchObject({ status: 422, body: { invalidFields: [{ field }] } });
  });

  test("logging out ends that session alone, and both ends are audited", async () => {
    const user = await app.user({ password: PASSWORD });
    const [one, other] = [await app.signIn(user.username), await app.signIn(user.username)];
    expect((await one.client.post("/logout")).status).toBe(204);
    expect([(await one.client.get("/profile")).status, (await other.client.get("/profile")).status]).toEqual([
      401, 200,
    ]);
    const records = (await app.audit()).filter(({ target }) => target.id === one.session.id);
    expect(records.map(({ type, actor }) => [type, actor.userId])).toEqual([
      ["session.created", user.id],
      ["session.deleted", user.id],
    ]);
    expect((await app.admin.post("/logout")).status).toBe(403);
  });
});

describe("wrong passwords", () => {
  test("are cut off after ten, for real and made-up names alike, and only from that address and for 15 minutes", async () => {
    app.time = Date.now();
    const { id, username } = await app.user({ password: PASSWORD });
    for (const name of [username, "made-up"]) {
      const guesses = Array.from({ length: 13 }, () => signIn({ username: name, password: "wrong" }));
      const statuses = (await Promise.all(guesses)).map(({ status }) => status).sort();
      expect(statuses).toEqual([...Array(10).fill(401), 429, 429, 429]);
    }
    expect(await signIn({ username: username.toUpperCase() })).toMatchObject({
      status: 429,
      headers: { "retry-after": "900" },
    });

    const elsewhere = { door: "test", address: "203.0.113.9" };
    expect((await verifyLogin(app.directory(), elsewhere, { name: username, password: PASSWORD })).user.id).toBe(id);
    app.time += 900_000;
    expect((await signIn({ username })).status).toBe(201);
  });

  test("do not include right ones, however many come at once", async () => {
    const { username } = await app.user({ password: PASSWORD });
    const replies = await Promise.all(Array.from({ length: 12 }, () => signIn({ username })));
    expect(replies.map(({ status }) => status)).toEqual(Array(12).fill(201));
  });
});

describe("changing a password", () => {
  const change = { currentPassword: PASSWORD, newPassword: "a newer password" };

  test.each([
    ["/profile/password", () => "/profile/password"],
    ["/users/{id}/password", ({ id }) => `/users/${id}/password`],
  ])("at %s keeps the calling session and ends the others", async (_, pathOf) => {
    const user = await app.user({ password: PASSWORD });
    const [calling, other] = [await app.signIn(user.username), await app.signIn(user.username)];
    expect((await calling.client.post(pathOf(user), change)).status).toBe(201);
    expect([(await calling.client.get("/profile")).status, (await other.client.get("/profile")).status]).toEqual([
      200, 401,
    ]);
    expect((await signIn({ username: user.username })).status).toBe(401);
    expect((await signIn({ username: user.username, password: change.newPassword })).status).toBe(201);
  });

  test.each([
    ["currentPassword", { currentPassword: "wrong" }],
    ["newPassword", { newPassword: "7 chars" }],
    ["newPassword", { newPassword: "x".repeat(257) }],
  ])("refuses a wrong %s without repeating it", async (field, changes) => {
    const { client } = await app.signIn((await app.user({ password: PASSWORD })).username);
    const reply = await app.storingNothing(() => client.post("/profile/password", { ...change, ...changes }));
    expect(reply).toMatchObject({ status: 422, body: { invalidFields: [{ field }] } });
    expect(reply.text).not.toContain(changes[field]);
  });

  test("of somebody else needs the permission", async () => {
    const { id } = await app.user({ password: PASSWORD });
    expect((await (await app.member()).client.post(`/users/${id}/password`, change)).status).toBe(403);
    expect((await app.admin.post(`/users/${id}/password`, change)).status).toBe(201);
  });

  test("is all that a one-time password is good for", async () => {
    const { id: organizationId } = await app.organization();
    const { id, username } = await app.user({ roleIds: ["account-viewer"] }, app.admin.in(organizationId));
    const caller = await app.caller(undefined, { organizationId });
    const setOnce = () => updateUser(app.directory(), caller, { id }, { password: PASSWORD, passwordIsOneTime: true });
    await expect(setOnce()).rejects.toThrow(/oneTimePasswords/);
    ok(await app.admin.change(`/organizations/${organizationId}`, { oneTimePasswords: true }));
    await setOnce();

    const { client, session } = await app.signIn(username, PASSWORD, organizationId);
    expect([session.mustChangePassword, (await client.get("/users")).status]).toEqual([true, 403]);
    expect((await client.post("/profile/password", { ...change, newPassword: PASSWORD })).status).toBe(422);
    ok(await client.post("/profile/password", change));
    expect((await client.get("/users")).status).toBe(200);
  });
});
