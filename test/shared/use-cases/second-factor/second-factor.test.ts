import { createHmac } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";
import { RebillyAPI } from "rebilly-js-sdk";
import { newFactorKey, seal, toFactorKey, unseal } from "../../../../shared/auth/factor-seal.ts";
import { spendCode } from "../../../../shared/auth/spend-code.ts";
import { stepOfCode } from "../../../../shared/auth/totp.ts";
import { findUser } from "../../../../shared/store/users.ts";
import { restoreAdministrator } from "../../../../shared/use-cases/operator/restore-administrator.ts";
import { imported, jsonLines } from "../../../functions/doors/files/support.ts";
import { command, send } from "../../../support/commands.ts";
import { enaio, succeeded } from "../../../support/enaio.ts";
import { hexonetClient } from "../../../support/hexonet.ts";
import { requestToken } from "../../../support/rambase.ts";
import { allow, deny, ok, PASSWORD, unique, useService } from "../../../support/service.ts";

const app = useService();

/** RFC 6238's own secret, "12345678901234567890". */
const SECRET = "GEZDGNBVGY3TQOJQGEZDGNBVGY3TQOJQ";
const OTHER_SECRET = "JBSWY3DPEHPK3PXP";
const STEP = 30_000;

/** Written out, so that the library is not checked against itself. */
function codeOf(secret = SECRET, steps = 0) {
  const bits = [...secret].map((each) => "ABCDEFGHIJKLMNOPQRSTUVWXYZ234567".indexOf(each).toString(2).padStart(5, "0"));
  const key = Buffer.from(
    bits
      .join("")
      .match(/.{8}/g)
      .map((byte) => Number.parseInt(byte, 2)),
  );
  const counter = Buffer.alloc(8);
  counter.writeBigUInt64BE(BigInt(Math.floor(app.now() / STEP) + steps));
  const mac = createHmac("sha1", key).update(counter).digest();
  return String((mac.readUInt32BE(mac[19] & 15) & 0x7fff_ffff) % 1_000_000).padStart(6, "0");
}
const wrongCode = () =>
  ["000000", "000001", "000002", "000003"].find((code) => [-1, 0, 1].every((steps) => codeOf(SECRET, steps) !== code));

const hexonet = (credential = app.credentials.apiKey) => hexonetClient(app.url, credential);
const signIn = ({ username }, oneTimePassword, password = PASSWORD, organizationId = "root") =>
  app.anonymous.in(organizationId).post("/signin", { username, password, oneTimePassword });
const issue = ({ id }, totpSecret = SECRET, client = app.admin) =>
  client.post(`/users/${id}/totp-reset`, { totpSecret });
const mfaOf = async ({ id }, client = app.admin) => ok(await client.get(`/users/${id}/mfa`));
const refusal = ({ status, body }) => [status, body.invalidFields?.[0].field ?? body.detail];
const factorItems = async ({ number }) => (await app.items()).filter(({ pk }) => pk === `FACTOR#root#${number}`);

async function userWithFactor(fields = { password: PASSWORD }) {
  const user = await app.user(fields);
  ok(await issue(user));
  return user;
}

beforeEach(() => {
  app.time = Date.now();
});

describe("a code", () => {
  test.each([
    [59, "287082"],
    [1_111_111_109, "081804"],
    [1_234_567_890, "005924"],
    [20_000_000_000, "353130"],
  ])("at second %i is RFC 6238's %s", (second, code) => {
    expect(stepOfCode(SECRET, code, second * 1000)).toBe(Math.floor(second / 30));
  });

  test.each([
    [-2, false],
    [-1, true],
    [1, true],
    [2, false],
  ])("from %i steps away counts: %s", (steps, counts) => {
    expect(stepOfCode(SECRET, "081804", 1_111_111_109_000 + steps * STEP) !== undefined).toBe(counts);
  });

  test.each([
    [" 081 804 ", true],
    ["０８１８０４", true],
    ["81804", false],
    ["0818040", false],
    ["08180é", false],
    ["", false],
  ])("typed as %j counts: %s", (code, counts) => {
    expect(stepOfCode(SECRET, code, 1_111_111_109_000) !== undefined).toBe(counts);
  });

  const spender = async ({ id }) => {
    const stored = JSON.parse(readFileSync(join(app.folder, "factor-key.json"), "utf8"));
    const key = { read: async () => toFactorKey(stored) };
    const user = await findUser(app.directory().store, "root", { id });
    return (text) => spendCode(app.directory(), user, { text, key });
  };

  test("works once among parallel requests, and voids earlier ones", async () => {
    const spend = await spender(await userWithFactor({}));
    const results = await Promise.all(Array.from({ length: 6 }, () => spend(codeOf())));
    expect(results.filter(Boolean)).toHaveLength(1);
    expect([await spend(codeOf(SECRET, -1)), await spend(codeOf(SECRET, 1))]).toEqual([false, true]);
  });

  test("stays used when the same secret is set again", async () => {
    const user = await userWithFactor({});
    expect(await (await spender(user))(codeOf())).toBe(true);
    ok(await issue(user));
    expect(await (await spender(user))(codeOf())).toBe(false);
    ok(await issue(user, OTHER_SECRET));
    expect(await (await spender(user))(codeOf(OTHER_SECRET))).toBe(true);
  });

  test("is refused for 15 minutes after ten wrong ones, under any of the user's names", async () => {
    const email = `${unique("guessed")}@example.com`;
    const user = await userWithFactor({ password: PASSWORD, email });
    const spend = await spender(user);
    for (let count = 0; count < 9; count++) expect(await spend(wrongCode())).toBe(false);
    expect((await signIn(user, wrongCode())).status).toBe(401);
    const byEmail = () => app.anonymous.post("/signin", { email, password: PASSWORD, oneTimePassword: codeOf() });
    expect(refusal(await byEmail())).toEqual([429, "Too many wrong one-time codes. Try again later."]);
    app.time += 15 * 60_000;
    expect((await byEmail()).status).toBe(201);
  });
});

describe("sign-in", () => {
  const DOORS = {
    async rest(user, code, password) {
      const { status, body } = await signIn(user, code, password);
      return status === 201 ? "in" : `${status} ${/one-time code/.test(body.detail) ? "code" : "password"}`;
    },
    async hexonet({ username }, s_otp = "", s_pw = PASSWORD) {
      const { code, description } = await hexonet({ s_login: `root!${username}`, s_pw, s_otp }).call("StartSession");
      return code === 200 ? "in" : `${code} ${description}`;
    },
    async rambase({ username }, otp = "", password = PASSWORD) {
      const key = { id: app.credentials.apiKeyId, secretKey: app.credentials.apiKey };
      const { status, body } = await requestToken(app.anonymous, key, {
        grant_type: "password",
        username,
        password,
        otp,
      });
      return status === 200 ? "in" : `${body.error_code} ${body.otp_required}`;
    },
  };

  test.each([
    ["rest", "401 password", "401 code"],
    ["hexonet", "530 Authentication failed", "530 Authentication failed; OTP"],
    ["rambase", "903 undefined", "5 true"],
  ])("at %s takes a code once, and speaks of it only after the right password", async (door, badPassword, badCode) => {
    const [user, attempt] = [await userWithFactor(), DOORS[door]];
    expect(await attempt(user, codeOf(), "not the password")).toBe(badPassword);
    expect(await attempt(user)).toBe(badCode);
    expect(await attempt(user, codeOf())).toBe("in");
    expect(await attempt(user, codeOf())).toBe(badCode);
  });

  test("at enaio is refused, since it cannot carry a code", async () => {
    const { username } = await userWithFactor({ password: PASSWORD, permissions: ["*"] });
    const login = `<authentication><user>${username}</user><password>${PASSWORD}</password></authentication>`;
    const call = `<inParameter xmlns="http://schemas.optimalsystems.de/OsEcm/Ws/Types/">${login}<job><name>mng.GetGroupList</name></job></inParameter>`;
    const envelope = `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body>${call}</s:Body></s:Envelope>`;
    const { text } = await app.anonymous.post("/EcmWsMtom", envelope, { "content-type": "text/xml" });
    expect(text).toMatch(/Incorrect user name or password!.*cannot carry a code/s);
  });
});

describe("users themselves", () => {
  test("enrol, replace and remove with the password and codes, which ends their other sessions", async () => {
    const user = await app.user({ password: PASSWORD });
    const [{ client, session }, other] = [await app.signIn(user.username), await app.signIn(user.username)];
    const api = RebillyAPI({ urls: { live: app.url, sandbox: app.url } });
    api.setSessionToken(session.token);
    const { totpSecret, totpUrl, _links } = (await app.storingNothing(() => api.profile.updateMfa())).fields;
    expect(_links).toContainEqual({ rel: "enrollment", href: totpUrl });
    expect(totpUrl).toMatch(new RegExp(`^otpauth://totp/rolegate:root%2F${user.username}\\?.*secret=${totpSecret}&`));

    const currentPassword = PASSWORD;
    const first = { totpSecret, oneTimePassword: codeOf(totpSecret), currentPassword };
    await app.storingNothing(async () => {
      for (const wrong of [{ currentPassword: "a guess" }, { oneTimePassword: "12345" }, { totpSecret: "ABC" }])
        expect(refusal(await client.put("/profile/mfa", { ...first, ...wrong }))).toEqual([422, ...Object.keys(wrong)]);
    });
    ok(await client.put("/profile/mfa", first));
    expect((await api.profile.getMfa()).fields).toMatchObject({ status: "active", type: "otp" });
    expect((await other.client.get("/profile")).status).toBe(401);
    expect((await signIn(user, first.oneTimePassword)).status).toBe(401);

    const next = ok(await client.post("/profile/totp-reset")).totpSecret;
    const second = { totpSecret: next, oneTimePassword: codeOf(next), currentPassword };
    const remove = (body) => client.send("DELETE", "/profile/mfa", body);
    await app.storingNothing(async () => {
      expect(refusal(await client.put("/profile/mfa", second))).toEqual([422, "currentOneTimePassword"]);
      expect(refusal(await remove())).toEqual([422, "currentPassword"]);
      const used = { currentPassword, currentOneTimePassword: first.oneTimePassword };
      expect(refusal(await remove(used))).toEqual([422, "currentOneTimePassword"]);
    });
    ok(await client.put("/profile/mfa", { ...second, currentOneTimePassword: codeOf(totpSecret, 1) }));
    ok(await remove({ currentPassword, currentOneTimePassword: codeOf(next, 1) }));
    expect([ok(await client.get("/profile/mfa")).status, await factorItems(user)]).toEqual(["inactive", []]);
    expect((await signIn(user)).status).toBe(201);
  });

  test("can be denied the removal", async () => {
    const { client } = await app.member({ acl: [deny("DeleteProfileMfa")] });
    expect((await client.send("DELETE", "/profile/mfa", { currentPassword: PASSWORD })).status).toBe(403);
  });
});

describe("an administrator", () => {
  test("issues a secret, which ends the sessions, outlasts a restart and is stored and audited nowhere in clear", async () => {
    const { user, key } = await app.member({ password: PASSWORD });
    const [token] = (await hexonet(key.secretKey).run("StartSession")).SESSION;
    const { totpSecret, totpRequired } = ok(await app.admin.post(`/users/${user.id}/totp-reset`));
    expect([totpRequired, (await app.as(token).get("/profile")).status]).toEqual([true, 401]);
    expect(JSON.stringify(await app.items())).not.toContain(totpSecret);

    const { before, after } = (await app.audit()).findLast(({ target }) => target.id === user.id);
    expect([before.secondFactor, after.secondFactor]).toEqual([undefined, { id: expect.any(String), setAt: app.time }]);
    await app.restart();
    expect((await signIn(user, codeOf(totpSecret))).status).toBe(201);

    expect(await factorItems(user)).toHaveLength(1);
    ok(await app.admin.delete(`/users/${user.id}`));
    expect(await factorItems(user)).toEqual([]);
  });

  test("sets OTPSECRET in any spelling together with other values, and clears it", async () => {
    const user = await app.user({ password: PASSWORD });
    const ROLEID = user.username;
    await hexonet().run("UpdateRoleUser", { ROLEID, OTPSECRET: "jbsw y3dp ehpk 3pxp==", DESCRIPTION: ["safe"] });
    const status = () => hexonet().run("StatusRoleUser", { ROLEID });
    expect(await status()).toMatchObject({ OTPSTATUS: ["ACTIVE"], DESCRIPTION: ["safe"] });
    expect((await signIn(user, codeOf(OTHER_SECRET))).status).toBe(201);
    await hexonet().run("UpdateRoleUser", { ROLEID, OTPSECRET: "" });
    expect([(await status()).OTPSTATUS, await factorItems(user)]).toEqual([["INACTIVE"], []]);
    await app.storingNothing(() => hexonet().run("UpdateRoleUser", { ROLEID, OTPSECRET: "" }));
  });

  test("stays within one transaction with the largest update that can carry OTPSECRET", async () => {
    const names = (prefix) => Array.from({ length: 200 }, (_, at) => `${prefix}${at}`);
    const user = await app.user({ permissions: names("Old"), preferences: { filler: "a".repeat(300_000) } });
    const ACL = names("New").map((name) => `${name}():ALLOW`);
    await hexonet().run("UpdateRoleUser", { ROLEID: user.username, OTPSECRET: SECRET, PASSWORD, ACL });
    expect(app.calls.findLast(({ input }) => input.TransactItems).input.TransactItems.length).toBeLessThanOrEqual(100);
    expect((await mfaOf(user)).status).toBe("active");
  });

  test.each([
    ["does not cover the user", [allow(["PutUser", "GetUser"])]],
    ["is denied OTPSECRET", [allow("*"), deny("UpdateRoleUser", { OTPSECRET: ["*"] })]],
    ["is denied passwords", [allow("*"), deny("PutUser", { password: ["set"] })]],
    ["is denied PostUserTotpReset", [allow("*"), deny("PostUserTotpReset")]],
  ])("who %s can neither set nor remove one, at any door", async (_, acl) => {
    const [user, plain] = [await userWithFactor({ permissions: ["Pay"] }), await app.user({ permissions: ["Pay"] })];
    const { client, key } = await app.member({ acl });
    const byCommand = async (OTPSECRET) =>
      (await hexonet(key.secretKey).call("UpdateRoleUser", { ROLEID: user.username, OTPSECRET })).code;
    await app.storingNothing(async () => {
      expect((await issue(user, SECRET, client)).status).toBe(403);
      expect((await client.delete(`/users/${user.id}/mfa`)).status).toBe(403);
      expect([await byCommand(OTHER_SECRET), await byCommand("")]).toEqual([531, 531]);
    });
    expect((await imported(client, jsonLines({ username: plain.username, totpRequired: true }))).failed).toBe(1);
    ok(await client.change(`/users/${user.id}`, { title: "Other changes pass" }));
  });

  test("needs only PostUserTotpReset, and the user's access", async () => {
    const user = await userWithFactor({ permissions: ["Pay"] });
    const { client } = await app.member({ permissions: ["PostUserTotpReset", "Pay"] });
    ok(await client.delete(`/users/${user.id}/mfa`));
    expect([(await mfaOf(user)).status, (await issue({ id: "nobody" }, SECRET, client)).status]).toEqual([
      "inactive",
      404,
    ]);
  });
});

test.each([
  ["doors/rest/sign-in", true],
  ["gateway/authorize", false],
  ["doors/authzen/evaluate", false],
  ["doors/authzen/evaluate-batch", false],
])("the bundle of %s loads the second factor's code: %s", async (entry, loads) => {
  const options = { bundle: true, packages: "external", platform: "node", metafile: true, write: false };
  const { metafile } = await build({ ...options, format: "esm", entryPoints: [`functions/${entry}.ts`] });
  expect(
    Object.keys(metafile.inputs).some((file) =>
      /second-factor|factor-key|factor-seal|totp|spend-code|code-error/.test(file),
    ),
  ).toBe(loads);
});

describe("a second factor", () => {
  test("is kept by every other write", async () => {
    const user = await userWithFactor({});
    const { username, id } = user;
    ok(await app.admin.change(`/users/${id}`, { title: "REST" }));
    ok(await app.admin.put(`/users/${id}`, { username, password: PASSWORD }));
    expect(refusal(await app.admin.change(`/users/${id}`, { totpRequired: false }))).toEqual([422, "totpRequired"]);
    await hexonet().run("UpdateRoleUser", { ...(await hexonet().settings(username)), DESCRIPTION: ["HEXONET"] });
    const door = enaio(app.admin);
    expect(succeeded(await door.changeUser(username, { mfauthflag: 0 })).message).toMatch(/keeps the second factor/);
    succeeded(await door.changeUser(username, { name: "enaio" }));
    expect((await door.getUser(username)).item.mfauthflag).toBe("1");
    for (const totpRequired of [true, false])
      expect((await imported(app.admin, jsonLines({ username, totpRequired }))).unchanged).toBe(1);
    expect((await send(app.admin, command(1, "user.upsert", { username, title: "HR" }))).status).toBe("applied");

    expect([(await signIn(user)).status, (await signIn(user, codeOf())).status]).toEqual([401, 201]);
    expect(ok(await app.admin.get(`/users?filter=totpRequired:true;id:${id}`))).toHaveLength(1);
  });

  async function expectToAwaitSecret(user, organizationId = "root") {
    const admin = app.admin.in(organizationId);
    expect(await mfaOf(user, admin)).toMatchObject({ status: "active", secretMissing: true });
    const attempt = () => signIn(user, codeOf(), PASSWORD, organizationId);
    expect(refusal(await attempt())).toEqual([401, expect.stringContaining("has none yet")]);
    ok(await issue(user, SECRET, admin));
    expect((await attempt()).status).toBe(201);
  }

  test("is still needed by a user who is exported with the hash and imported elsewhere", async () => {
    const user = await userWithFactor();
    const { text } = await app.admin.get("/exports/organization.jsonl?passwordHashes=true");
    const line = text.split("\n").find((each) => each.includes(user.id));
    const { id } = await app.organization();
    expect(JSON.stringify(await imported(app.admin.in(id), `${line}\n`))).toContain("A file holds no second factor");
    await expectToAwaitSecret(user, id);
  });

  test("is still needed by a user who is rebuilt after late deletions", async () => {
    const username = unique("returner");
    await send(app.admin, command(1, "user.upsert", { username, title: "First" }));
    await send(app.admin, command(3, "user.upsert", { username, firstName: "Second" }));
    await send(app.admin, command(5, "user.upsert", { username, password: PASSWORD }));
    const [user] = ok(await app.admin.get(`/users?filter=username:${username}`));
    ok(await issue(user));
    for (const second of [2, 4])
      expect((await send(app.admin, command(second, "user.delete", { username }))).status).toBe("applied");
    expect(ok(await app.admin.get(`/users/${user.id}`))).toMatchObject({ title: null, firstName: null });
    await expectToAwaitSecret(user);
  });

  test("opens only with its key, for its own user, and unchanged", () => {
    const [key, otherKey] = [newFactorKey(), newFactorKey()].map(toFactorKey);
    const owner = { organizationId: "root", number: 7 };
    const sealed = seal(key, owner, SECRET);
    expect(seal(key, owner, SECRET)).not.toBe(sealed);
    expect([
      unseal(key, owner, sealed),
      unseal(otherKey, owner, sealed),
      unseal(key, { ...owner, number: 8 }, sealed),
      unseal(key, { ...owner, organizationId: "other" }, sealed),
      unseal(key, owner, sealed.slice(0, -4)),
    ]).toEqual([SECRET, undefined, undefined, undefined, undefined]);
  });

  // Last, because it replaces the root key.
  test("of the root administrator is cleared by a recovery", async () => {
    const admin = ok(await app.admin.get("/profile"));
    ok(await issue(admin));
    let password;
    await restoreAdministrator(app.directory(), async (credentials) => ({ password } = credentials));
    expect([(await signIn(admin, undefined, password)).status, await factorItems(admin)]).toEqual([201, []]);
  });
});
