import { decodeJwt, decodeProtectedHeader, generateKeyPair, SignJWT, UnsecuredJWT } from "jose";
import { handler as getProfile } from "../../../functions/doors/rest/get-profile.ts";
import { handler as authorizer } from "../../../functions/gateway/authorize.ts";
import { allow, ok, PASSWORD, useService } from "../../support/service.ts";

const app = useService();
const statusOf = async (client) => (await client.get("/profile")).status;

async function signedInUser(fields = {}) {
  const user = await app.user({ password: PASSWORD, permissions: ["GetRoleCollection"], ...fields });
  return { user, ...(await app.signIn(user.username)) };
}

describe("an API key", () => {
  test("works in REB-APIKEY and as a bearer token, and a bearer token wins", async () => {
    const { user, key } = await app.member();
    const nameFor = async (headers) => (await app.anonymous.get("/profile", headers)).body.username;
    expect(await nameFor({ "reb-apikey": key.secretKey })).toBe(user.username);
    expect(await nameFor({ authorization: `bEaReR ${key.secretKey}` })).toBe(user.username);
    expect(await nameFor({ "reb-apikey": app.credentials.apiKey, authorization: `Bearer ${key.secretKey}` })).toBe(
      user.username,
    );
    expect((await app.as("wrong").get("/profile", { "reb-apikey": key.secretKey })).status).toBe(401);
  });

  test("is shown once, and neither it nor a password or token is stored", async () => {
    const { key } = await app.member();
    const { session } = await signedInUser();
    const secret = key.secretKey.slice(-48);
    expect((await app.admin.get(`/api-keys/${key.id}`)).text).not.toContain(secret);
    const stored = JSON.stringify(await app.items());
    for (const text of [secret, PASSWORD, session.token, app.credentials.password]) expect(stored).not.toContain(text);
    expect(stored).toContain("$argon2id$v=19$m=19456,t=2,p=1$");
    expect(JSON.stringify(await app.audit())).not.toMatch(/argon2|selector|"hash"/);
  });

  test("is refused with one character changed, past its expiry, or when it is publishable", async () => {
    const expiry = Date.now() + 60_000;
    const create = async (fields) => ok(await app.admin.post("/api-keys", { description: "", ...fields })).secretKey;
    const text = await create({ expiredTime: new Date(expiry).toISOString() });
    expect(await statusOf(app.as(text.slice(0, -1) + (text.endsWith("0") ? "1" : "0")))).toBe(401);
    expect(await statusOf(app.as(await create({ type: "publishable" })))).toBe(401);
    app.time = expiry - 1;
    expect(await statusOf(app.as(text))).toBe(200);
    app.time = expiry;
    expect(await statusOf(app.as(text))).toBe(401);
  });

  test("is held to its addresses whatever a forwarding header says", async () => {
    const { secretKey } = ok(await app.admin.post("/api-keys", { description: "", allowedIps: ["203.0.113.0/24"] }));
    expect((await app.as(secretKey).get("/roles", { "x-forwarded-for": "203.0.113.9" })).status).toBe(403);
  });

  test("does not come back with a later key or user of the same id", async () => {
    const make = async () => {
      ok(await app.admin.put("/users/phoenix", { username: "phoenix" }));
      const reply = await app.admin.put("/api-keys/phoenix", { description: "", userId: "phoenix" });
      expect(reply.status).toBe(201);
      return app.as(reply.body.secretKey);
    };
    const first = await make();
    ok(await app.admin.delete("/api-keys/phoenix"));
    const second = await make();
    ok(await app.admin.delete("/users/phoenix"));
    const third = await make();
    expect([await statusOf(first), await statusOf(second), await statusOf(third)]).toEqual([401, 401, 200]);
  });
});

describe("a token", () => {
  test.each([
    ["its user is disabled", ({ user }) => app.admin.change(`/users/${user.id}`, { status: "inactive" }), 401],
    [
      "its user's validity ends",
      ({ user }) => app.admin.change(`/users/${user.id}`, { validTo: "2020-01-01T00:00:00Z" }),
      401,
    ],
    ["its user is deleted", ({ user }) => app.admin.delete(`/users/${user.id}`), 401],
    [
      "the password is reset",
      ({ user }) => app.admin.change(`/users/${user.id}`, { password: "another password" }),
      401,
    ],
    ["its holder logs out", ({ client }) => client.post("/logout"), 401],
    ["the permission is taken away", ({ user }) => app.admin.change(`/users/${user.id}`, { permissions: [] }), 403],
  ])("works on two routes, and fails on the very next call after %s", async (_, revoke, status) => {
    const holder = await signedInUser();
    expect([await statusOf(holder.client), (await holder.client.get("/roles")).status]).toEqual([200, 200]);
    ok(await revoke(holder));
    expect((await holder.client.get("/roles")).status).toBe(status);
  });

  test("stays dead when its user is enabled again", async () => {
    const { user, client } = await signedInUser();
    for (const status of ["inactive", "active"]) ok(await app.admin.change(`/users/${user.id}`, { status }));
    expect(await statusOf(client)).toBe(401);
  });

  test("loses a role's rights with the role's next edit", async () => {
    const role = await app.role({ acl: [allow("GetUserCollection")] });
    const { client } = await signedInUser({ roleIds: [(await app.role({ juniorIds: [role.id] })).id] });
    expect((await client.get("/users")).status).toBe(200);
    ok(await app.admin.change(`/roles/${role.id}`, { acl: [] }));
    expect((await client.get("/users")).status).toBe(403);
  });

  test("ends with its session, to the millisecond", async () => {
    app.time = Date.now();
    const { client, session } = await signedInUser();
    expect(Date.parse(session.expiredTime)).toBe(app.time + 3_600_000);
    app.time += 3_600_000 - 1;
    expect(await statusOf(client)).toBe(200);
    app.time += 1;
    expect(await statusOf(client)).toBe(401);
  });

  test("counts only with our signature over these very claims", async () => {
    const { token } = (await signedInUser()).session;
    const [claims, header] = [decodeJwt(token), decodeProtectedHeader(token)];
    const [head, , signature] = token.split(".");
    const forgeries = [
      new UnsecuredJWT(claims).encode(),
      await new SignJWT(claims).setProtectedHeader(header).sign((await generateKeyPair("ES256")).privateKey),
      await new SignJWT(claims).setProtectedHeader({ ...header, alg: "HS256" }).sign(Buffer.alloc(32)),
      [head, Buffer.from(JSON.stringify({ ...claims, exp: claims.exp + 1 })).toString("base64url"), signature].join(
        ".",
      ),
      "a.b.c",
    ];
    for (const forgery of forgeries) expect(await statusOf(app.as(forgery))).toBe(401);
    expect(await statusOf(app.as(token))).toBe(200);
  });
});

describe("on any doubt", () => {
  const eventWith = (authorizer, headers = {}) => ({
    rawPath: "/profile",
    rawQueryString: "",
    headers,
    requestContext: { http: { method: "GET", sourceIp: "127.0.0.1" }, requestId: "r-1", authorizer },
  });
  const invoke = (handler, event, directory = app.directory()) =>
    handler(event, { awsRequestId: "a", runtime: { directory, log() {} } });
  const bearer = () => ({ authorization: `Bearer ${app.credentials.apiKey}` });

  test.each([
    [undefined],
    [{ lambda: null }],
    [{ lambda: { verdict: "{" } }],
    [{ lambda: { verdict: '{"outcome":"identified"}' } }],
  ])("a handler refuses the verdict %j, even beside a good key", async (verdict) => {
    expect((await invoke(getProfile, eventWith(verdict, bearer()))).statusCode).toBe(401);
  });

  test("a handler refuses a verdict whose credential has been revoked since", async () => {
    const { key } = await app.member();
    const { context } = await invoke(authorizer, eventWith(undefined, { "reb-apikey": key.secretKey }));
    expect((await invoke(getProfile, eventWith({ lambda: context }))).statusCode).toBe(200);
    ok(await app.admin.delete(`/api-keys/${key.id}`));
    expect((await invoke(getProfile, eventWith({ lambda: context }))).statusCode).toBe(401);
  });

  test("a table that fails gives 503, and a log line without the credential", async () => {
    const broken = app.directory((client) => client.middlewareStack.add(() => () => Promise.reject(new Error("down"))));
    const [original, lines] = [console.error, []];
    console.error = (line) => lines.push(line);
    try {
      const { context } = await invoke(authorizer, eventWith(undefined, bearer()), broken);
      expect((await invoke(getProfile, eventWith({ lambda: context }))).statusCode).toBe(503);
    } finally {
      console.error = original;
    }
    expect(JSON.parse(lines[0])).toMatchObject({ requestId: "r-1", error: { message: "down" } });
    expect(lines.join()).not.toContain(app.credentials.apiKey);
  });
});
