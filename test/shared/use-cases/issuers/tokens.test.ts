import { createPublicKey } from "node:crypto";
import { jest } from "@jest/globals";
import { UnsecuredJWT } from "jose";
import { authenticate } from "../../../../shared/auth/authenticate.ts";
import { updateUser } from "../../../../shared/use-cases/users/save.ts";
import { clientOf } from "../../../support/client.ts";
import { enaio } from "../../../support/enaio.ts";
import { hexonetClient } from "../../../support/hexonet.ts";
import { rambase } from "../../../support/rambase.ts";
import { allow, ok, unique, useService } from "../../../support/service.ts";
import { tier3Client } from "../../../support/tier3.ts";
import { API, CLIENT, newKey, publicHalf, useProviders } from "./provider.ts";

const app = useService();
const startProvider = useProviders(app);
const DISCOVERY = "/.well-known/openid-configuration";
const ADMINISTRATOR = { roleIds: ["account-administrator"] };
const OTHER_KEY = newKey();
const seconds = () => Math.floor(app.now() / 1000);

async function trust(idp, fields = {}, organizationId = "root") {
  return ok(
    await app.admin.in(organizationId).post("/trusted-issuers", { issuer: idp.issuer, audience: API, ...fields }),
  );
}

/** An organization with one user, that trusts a provider of its own. */
async function tenant(fields = {}, userFields = {}) {
  const [idp, { id }] = await Promise.all([startProvider(), app.organization()]);
  const admin = app.admin.in(id);
  const user = await app.user({ username: "ann", email: "ann@example.com", ...userFields }, admin);
  return { idp, id, admin, user, trusted: await trust(idp, fields, id), who: (token) => whoIs(token, id) };
}

const clientIn = (home, token) => clientOf(app.url, { authorization: `Bearer ${token}`, "organization-id": home });

/** The user's id or the refusal's status, on which the authorizer and the check route must agree. */
async function whoIs(token, home = "root") {
  const client = clientIn(home, await token);
  const { status, body } = await client.get("/profile");
  const question = {
    subject: { type: "user", id: body.id ?? "x" },
    action: { name: "A" },
    resource: { type: "t", id: "1" },
  };
  expect((await client.post("/access/v1/evaluation", question)).status).toBe(status);
  return status === 200 ? body.id : status;
}

let idp;
let ann;
beforeAll(async () => {
  idp = await startProvider();
  ann = await app.user({ username: "ann", ...ADMINISTRATOR });
  await trust(idp);
});

let faults;
beforeEach(() => {
  faults = [];
  jest.spyOn(console, "error").mockImplementation((line) => faults.push(line));
});
afterEach(() => jest.restoreAllMocks());

describe("a token from the provider's code flow", () => {
  test("acts as its user, with no organization named, and is audited as such", async () => {
    const client = app.as((await idp.signIn("ANN")).access_token);
    const role = await app.role({}, client);
    const record = (await app.audit()).find(({ target }) => target.id === role.id);
    expect(record.actor).toMatchObject({ userId: ann.id, credential: { kind: "outside-token" } });
    expect((await client.get("/roles/")).status).toBe(200);
  });

  test("is refused at once when its user is deactivated, although it lives on", async () => {
    const { idp, admin, user, who } = await tenant();
    const { access_token } = await idp.signIn("ann");
    expect(await who(access_token)).toBe(user.id);
    ok(await admin.change(`/users/${user.id}`, { status: "inactive" }));
    expect(await who(access_token)).toBe(401);
    ok(await admin.change(`/users/${user.id}`, { status: "active" }));
    expect(await who(access_token)).toBe(user.id);
  });

  test("can do what the directory allows its user, whatever it claims", async () => {
    const user = await app.user({ acl: [allow("GetRoleCollection")] });
    const client = app.as(await idp.sign({ sub: user.username, scope: "*", roles: ["account-administrator"] }));
    expect([(await client.get("/roles")).status, (await client.get("/users")).status]).toEqual([200, 403]);
  });

  test("works at every door by a verified e-mail address, and opens no session", async () => {
    const { idp, id, user } = await tenant({ audience: CLIENT, userClaim: "email", userField: "email" }, ADMINISTRATOR);
    const { id_token } = await idp.signIn("ann");
    const client = clientIn(id, id_token);
    const headers = { authorization: `Bearer ${id_token}`, "organization-id": id };
    const hexonet = (s_command) =>
      hexonetClient(app.url, id_token).send(new URLSearchParams({ s_command }), { headers });

    expect(await whoIs(id_token, id)).toBe(user.id);
    expect((await tier3Client(app.url, headers).details("ann", id)).UserName).toBe("ann");
    expect((await rambase(client).getUser(user.number)).status).toBe(200);
    expect((await enaio(client).getUser("ann")).returnCode).toBe(0);
    expect((await hexonet("COMMAND=StatusRoleUser\nROLEID=ann")).code).toBe(200);
    const started = await app.storingNothing(() => hexonet("COMMAND=StartSession"));
    expect(started.text).toContain("cannot start a session");
  });

  test("costs a warm check one round trip, and no call to the issuer", async () => {
    const client = app.as((await idp.signIn("ann")).access_token);
    await client.check("ann", "A");
    app.calls.length = 0;
    idp.requests.length = 0;
    await client.check("ann", "A");
    expect([app.calls.length, idp.requests]).toEqual([1, []]);
  });
});

describe("the claims", () => {
  test.each([
    ["an audience in a list", () => ({ aud: ["other", API] })],
    ["an issuer whose clock is a little ahead", () => ({ iat: seconds() + 30, nbf: seconds() + 30 })],
    ["the type at+jwt", () => ({}), { typ: "application/at+JWT" }],
    ["PS256", () => ({}), { alg: "PS256" }],
  ])("may have %s", async (_, claims, header = {}) => {
    expect(await whoIs(idp.sign({ sub: "ann", ...claims() }, header))).toBe(ann.id);
  });

  test.each([
    ["another audience", () => ({ aud: ["other", `${API}/`] }), "trusts"],
    ["no audience", () => ({ aud: undefined, client_id: API, token_use: "access" }), "trusts"],
    ["another spelling of the issuer", () => ({ iss: `${idp.issuer}/` }), "trusts"],
    ["the issuer rolegate", () => ({ iss: "rolegate", sub: ann.id, org: "root", unr: ann.number }), "unknown"],
    ["no exp", () => ({ exp: undefined }), "no valid exp"],
    ["an exp that is text", () => ({ exp: "never" }), "no valid exp"],
    ["an exp that has just passed", () => ({ exp: seconds() }), "expired"],
    ["no iat", () => ({ iat: undefined }), "no valid iat"],
    ["an iat in the future", () => ({ iat: seconds() + 600 }), "no valid iat"],
    ["an nbf in the future", () => ({ nbf: seconds() + 600 }), "no valid nbf"],
    ["a name that is a list", () => ({ sub: ["ann"] }), 'no text in "sub"'],
    ["an unknown name", () => ({ sub: "nobody" }), "names no user"],
    ["an id where a username belongs", () => ({ sub: ann.id }), "names no user"],
    ["a name too long for a key", () => ({ sub: "a".repeat(3_000) }), "names no user"],
    ["a key that binds them", () => ({ cnf: { jkt: "x" } }), "bound to a key"],
    ["a logout event", () => ({ events: {} }), "neither"],
    ["the type logout+jwt", () => ({}), "neither", { typ: "logout+jwt" }],
  ])("are refused with %s", async (_, claims, reason, header = {}) => {
    const { status, body } = await app.as(await idp.sign({ sub: "ann", ...claims() }, header)).get("/profile");
    expect([status, body.detail]).toEqual([401, expect.stringContaining(reason)]);
  });

  test.each([
    [
      "none",
      () =>
        new UnsecuredJWT({ iss: idp.issuer, aud: API, sub: "ann" })
          .setIssuedAt()
          .setExpirationTime("1h")
          .encode()
          .concat("x"),
    ],
    ["another key under the issuer's kid", () => idp.sign({ sub: "ann" }, { kid: idp.keys[0].kid }, OTHER_KEY)],
    [
      "a key that the token brings",
      () => idp.sign({ sub: "ann" }, { kid: undefined, jwk: publicHalf(OTHER_KEY) }, OTHER_KEY),
    ],
    [
      "HS256, and the public key as its secret",
      () => {
        const pem = createPublicKey({ key: idp.keys[0], format: "jwk" }).export({ type: "spki", format: "pem" });
        return idp.sign({ sub: "ann" }, { alg: "HS256", kid: idp.keys[0].kid }, new TextEncoder().encode(pem));
      },
    ],
  ])("are refused when signed with %s", async (_, token) => {
    expect(await whoIs(token())).toBe(401);
  });

  test.each([
    ["exp", 100, 100],
    ["24 hours, whatever exp says", 90_000, 86_400],
  ])("end at %s, also on a warm instance", async (_, lifetime, end) => {
    const { idp, user, who } = await tenant();
    const iat = seconds();
    const token = await idp.sign({ sub: "ann", iat, exp: iat + lifetime });
    app.time = (iat + end) * 1000 - 1;
    expect(await who(token)).toBe(user.id);
    app.time++;
    expect(await who(token)).toBe(401);
  });

  test("may name the client in place of an audience only as Cognito's access tokens do", async () => {
    const { idp, user, who } = await tenant({ audience: "app", audienceClaim: "client_id", userClaim: "username" });
    const claims = { aud: undefined, client_id: "app", token_use: "access", username: "ann" };
    expect(await who(idp.sign(claims))).toBe(user.id);
    for (const change of [{ client_id: "other" }, { token_use: "id" }, { token_use: undefined }, { aud: "other" }]) {
      expect(await who(idp.sign({ ...claims, ...change }))).toBe(401);
    }
  });
});

describe("the user", () => {
  test("is not found by an e-mail address that is unverified or shared", async () => {
    const { idp, admin, user, who } = await tenant({ audience: CLIENT, userClaim: "email", userField: "email" });
    await app.user({ email: "unverified@example.com" }, admin);
    expect(await who((await idp.signIn("unverified")).id_token)).toBe(401);
    const tokenWith = (email_verified) => idp.sign({ aud: CLIENT, email: "ANN@example.com", email_verified });
    expect(await Promise.all([true, "true", "false", undefined].map((each) => who(tokenWith(each))))).toEqual([
      user.id,
      user.id,
      401,
      401,
    ]);
    await app.user({ email: "ann@example.com" }, admin);
    expect(await who(tokenWith(true))).toBe(401);
  });

  test("is found by id or by a unique externalId, to the letter", async () => {
    const { idp, id, admin, user, who } = await tenant({ userField: "id" });
    await trust(idp, { audience: "entra", userClaim: "oid", userField: "externalId" }, id);
    const caller = await app.caller(undefined, { organizationId: id });
    const link = (each) =>
      updateUser(app.directory(), caller, { id: each.id }, { vendor: { scim: { externalId: "a1" } } });
    await link(user);
    const claims = [{ sub: user.id }, { sub: "ann" }, { aud: "entra", oid: "a1" }, { aud: "entra", oid: "A1" }];
    expect(await Promise.all(claims.map((each) => who(idp.sign(each))))).toEqual([user.id, 401, user.id, 401]);
    await link(await app.user({}, admin));
    expect(await who(idp.sign(claims[2]))).toBe(401);
  });

  test.each([
    ["made again", (admin) => app.user({ username: "ann" }, admin)],
    ["given to an older user", async (admin, bob) => ok(await admin.change(`/users/${bob.id}`, { username: "ann" }))],
  ])("is not the one who got the name later, when it is %s", async (_, passOn) => {
    const { idp, admin, user, who } = await tenant();
    const bob = await app.user({}, admin);
    const token = await idp.sign({ sub: "ann" });
    expect(await who(token)).toBe(user.id);
    app.time = Date.now() + 1_000;
    ok(await admin.delete(`/users/${user.id}`));
    const heir = await passOn(admin, bob);
    expect([await who(token), await who(idp.sign({ sub: "ann" }))]).toEqual([401, heir.id]);
  });

  test("loses a token with the name that it carries", async () => {
    const { idp, admin, user, who } = await tenant();
    const token = await idp.sign({ sub: "ann" });
    ok(await admin.change(`/users/${user.id}`, { username: "Ann" }));
    expect(await who(token)).toBe(user.id);
    ok(await admin.change(`/users/${user.id}`, { username: "anne" }));
    expect(await who(token)).toBe(401);
  });
});

describe("the trust", () => {
  test("is read on every request", async () => {
    const { idp, admin, user, trusted, who } = await tenant();
    const path = `/trusted-issuers/${trusted.id}`;
    const token = await idp.sign({ sub: "ann" });
    const answers = [await who(token)];
    for (const change of [{ description: "new" }, { audience: "other" }, { audience: API }]) {
      ok(await admin.change(path, change));
      answers.push(await who(token));
    }
    ok(await admin.delete(path));
    expect([...answers, await who(token)]).toEqual([user.id, user.id, 401, user.id, 401]);
  });

  test("of one organization neither captures nor blocks the tokens of another, above, below or beside it", async () => {
    const [same, hostile] = [await app.organization(), await app.organization()];
    const namesake = await app.user({ username: "ann" }, app.admin.in(same.id));
    const squatter = await app.user({ username: "ann" }, app.admin.in(hostile.id));
    const forger = await startProvider([{ ...OTHER_KEY, kid: idp.keys[0].kid }]);
    await trust(idp, {}, same.id);
    await trust(idp, { jwksUri: `${forger.issuer}/jwks` }, hostile.id);
    const forged = await forger.sign({ iss: idp.issuer, sub: "ann" });
    const genuine = await idp.sign({ sub: "ann" });

    const answers = [];
    for (const token of [forged, genuine]) {
      for (const home of [hostile.id, "root", same.id.toUpperCase(), "nowhere"]) answers.push(await whoIs(token, home));
    }
    expect(answers).toEqual([squatter.id, 401, 401, 401, 401, ann.id, namesake.id, 401]);
    expect(ok(await app.as(genuine).in(same.id).get("/profile/")).id).toBe(namesake.id);
    expect((await clientIn("root", genuine).in(hostile.id).get("/users")).body).toMatchObject([{ id: squatter.id }]);
    expect((await clientIn(hostile.id, forged).in("root").get("/users")).status).toBe(404);
  });

  test("in an issuer on loopback counts for nothing outside a local run", async () => {
    const token = await idp.sign({ sub: "ann" });
    idp.requests.length = 0;
    await expect(authenticate(app.directory(), token)).rejects.toMatchObject({ code: "unavailable" });
    expect(idp.requests).toEqual([]);
  });
});

describe("the issuer's keys", () => {
  test("are followed through a rotation, and a withdrawn one stops working after 5 minutes", async () => {
    const { idp, user, who } = await tenant();
    const old = (await idp.signIn("ann")).access_token;
    const start = Date.now();
    app.time = start;
    expect(await who(old)).toBe(user.id);

    idp.publish(OTHER_KEY, ...idp.keys);
    const fresh = (await idp.signIn("ann")).access_token;
    app.time = start + 10_000;
    expect([await who(fresh), await who(old)]).toEqual([user.id, user.id]);

    idp.publish(OTHER_KEY);
    app.time += 5 * 60_000;
    expect([await who(fresh), await who(old)]).toEqual([user.id, 401]);
  });

  test("are fetched once for any number of unknown kids, and from jwksUri without discovery", async () => {
    const { idp, id, admin, trusted } = await tenant();
    ok(await admin.change(`/trusted-issuers/${trusted.id}`, { jwksUri: `${idp.issuer}/jwks` }));
    app.time = Date.now();
    const ask = async () =>
      (await clientIn(id, await idp.sign({ sub: "ann" }, { kid: unique("kid") })).get("/profile")).status;
    expect([...(await Promise.all([ask(), ask(), ask()])), await ask()]).toEqual([401, 401, 401, 401]);
    expect(idp.requests).toEqual(["/jwks"]);
  });

  const sending = (body) => (_, response) => response.end(JSON.stringify(body));
  test.each([
    ["drops the connection", "/jwks", () => (request) => request.destroy(), "fetch failed"],
    ["never finishes", "/jwks", () => (_, response) => response.write("{"), "abort"],
    ["redirects", DISCOVERY, () => (_, response) => response.writeHead(302, { location: "/jwks" }).end(), "302"],
    [
      "names another issuer",
      DISCOVERY,
      (issuer) => sending({ issuer: `${issuer}/other`, jwks_uri: `${issuer}/jwks` }),
      "another issuer",
    ],
    ["names no URL for them", DISCOVERY, (issuer) => sending({ issuer, jwks_uri: "data:,{}" }), "https"],
    ["sends no key set", "/jwks", () => sending([]), "malformed"],
    ["sends too much", "/jwks", () => sending({ keys: [], padding: "x".repeat(300_000) }), "more than"],
  ])("are not relied on past their age when it %s", async (_, path, override, cause) => {
    const directory = { ...app.directory(), isLocal: true };
    const token = await idp.sign({ sub: "ann" });
    const attempt = () =>
      authenticate(directory, token).then(
        ({ user }) => user.id,
        (error) => `${error.code}: ${error.cause}`,
      );
    expect(await attempt()).toBe(ann.id);

    idp.overrides[path] = override(idp.issuer);
    app.time = Date.now() + 5 * 60_000;
    const refusal = await attempt();
    idp.overrides = {};
    expect(refusal).toMatch(new RegExp(`^unavailable: .*${cause}`));

    idp.requests.length = 0;
    expect([await attempt(), idp.requests]).toEqual([refusal, []]);
    app.time += 10_000;
    expect(await attempt()).toBe(ann.id);
  });

  test("that cannot be read give a 503, and the log says why", async () => {
    const { idp, who } = await tenant();
    idp.overrides["/jwks"] = (_, response) => response.writeHead(500).end();
    expect(await who(idp.sign({ sub: "ann" }))).toBe(503);
    expect(faults[0]).toContain("answered 500");
  });
});
