import { readFileSync } from "node:fs";
import { join } from "node:path";
import { RAMBASE_OPERATIONS } from "../../../../functions/doors/rambase/operations.ts";
import { rambase, requestToken } from "../../../support/rambase.ts";
import { allow, deny, eventually, ok, PASSWORD, useService } from "../../../support/service.ts";

const app = useService();
const ADMINISTRATOR = { roleIds: ["account-administrator"] };
const token = (key, fields = {}, headers = {}) => requestToken(app.anonymous, key, fields, headers);
const statusWith = async (credential) => (await app.as(credential).get("/system/roles/9")).status;

describe("POST /oauth2/access_token", () => {
  test("a client's token lasts an hour, does no more than its key, and ends at logout or with the key", async () => {
    const { user } = await app.member(ADMINISTRATOR);
    const key = ok(await app.admin.post("/api-keys", { description: "", userId: user.id, acl: [allow("GetRole")] }));
    app.time = Date.now();
    const { body, headers } = await token(key, { target: "ROOT", otp: "123456", other: "x" });
    expect(body).toEqual({
      access_token: expect.any(String),
      token_type: "Bearer",
      expires_in: 3600,
      is_target_test_system: false,
    });
    expect(headers["cache-control"]).toBe("no-store");
    expect((await app.as(body.access_token).get("/system/users")).status).toBe(403);
    app.time += 3_599_999;
    expect(await statusWith(body.access_token)).toBe(200);
    app.time += 1;
    expect(await statusWith(body.access_token)).toBe(401);

    const [ended, other] = [ok(await token(key)).access_token, ok(await token(key)).access_token];
    expect((await app.as(ended).post("/oauth2/logout")).status).toBe(204);
    expect([await statusWith(ended), await statusWith(other)]).toEqual([401, 200]);
    ok(await app.admin.delete(`/api-keys/${key.id}`));
    expect([await statusWith(other), (await token(key)).body.error_code]).toEqual([401, 902]);
  });

  test("the password grant acts as the user, and needs a live client of that user's organization", async () => {
    const { id } = await app.organization();
    const password = ` ${PASSWORD}&+=ø `;
    await app.user({ username: "buyer", password, permissions: ["GetRole"] }, app.admin.in(id));
    const login = { grant_type: "password", username: "BUYER", password };
    const [own, above] = [await app.member({}, id), await app.member(ADMINISTRATOR)];
    const { access_token } = ok(await token(own.key, login));
    expect(ok(await app.as(access_token).get("/profile")).username).toBe("buyer");
    expect(await statusWith(access_token)).toBe(200);

    const fenced = ok(
      await app.admin.in(id).post("/api-keys", { description: "", userId: own.user.id, allowedIps: ["203.0.113.9"] }),
    );
    const refusals = await app.storingNothing(async () => [
      await token(own.key, { ...login, password: PASSWORD }),
      await token(above.key, login),
      await token(above.key, { ...login, target: id }),
      await token({ ...own.key, secretKey: above.key.secretKey }, login),
      await token(fenced, { ...login, endclientip: "203.0.113.9" }),
      await token(fenced, { endclientip: "203.0.113.9" }),
    ]);
    expect(refusals.map(({ body }) => body.error_code)).toEqual([903, 903, 10, 902, 905, 905]);
    expect(refusals[2].body.targets).toMatchObject([{ target_name: "root" }]);
  });

  test.each([
    [{ grant_type: "refresh_token", refresh_token: "x" }, 904, '"refresh_token" is not supported'],
    [{ grant_type: "authorization_code", code: "x" }, 904, "Use client_credentials or password"],
    [{ grant_type: "" }, 901, "grant_type: is required"],
    [{ client_secret: "" }, 901, "client_secret: is required"],
    [{ client_secret: "wrong" }, 902, "unknown, expired or revoked"],
    [{ CLIENT_ID: "second" }, 901, "client_id: is given twice"],
    [{ grant_type: "password", username: "admin" }, 901, "password: is required"],
    [{ customerid: "100001" }, 901, "customerid: is not supported"],
    [{ supplierid: "100001" }, 901, "supplierid: is not supported"],
    [{ scope: "read" }, 901, "scope: is not supported"],
    [{ endclientip: "here" }, 901, "endclientip: must be an IP address"],
  ])("%j gives 400", async (fields, code, cause) => {
    const key = { id: app.credentials.apiKeyId, secretKey: app.credentials.apiKey };
    const { status, body } = await app.storingNothing(() => token(key, fields));
    expect([status, body.error_code, body.message]).toEqual([400, code, expect.stringContaining(cause)]);
  });

  test("JSON, Impersonate-User and a deny of PostSignin are refused with the cause", async () => {
    const { key } = await app.member({ acl: [deny("PostSignin")] });
    expect((await app.anonymous.post("/oauth2/access_token", {})).body.message).toContain("as a form");
    expect((await token(key, {}, { "impersonate-user": "100" })).body.message).toContain("Impersonate-User");
    expect((await token(key)).body).toMatchObject({ error_code: 905, message: expect.stringContaining("PostSignin") });
  });
});

test("$access_token works in any case, yields to the header, and is never repeated or logged", async () => {
  const { apiKey } = app.credentials;
  const replies = [];
  for (const query of ["$format=json", "$format=xml", "$format=html", "$top=x"]) {
    replies.push(await app.anonymous.get(`/system/roles?%24ACCESS_TOKEN=${apiKey}&$skip=1&${query}`));
  }
  replies.push(await app.anonymous.post(`/system/roles?$access_token=${apiKey}`, { role: { name: "By query" } }));
  replies.push(await app.as("wrong").get(`/system/roles?$access_token=${apiKey}`));
  expect(replies.map(({ status }) => status)).toEqual([200, 200, 200, 400, 201, 401]);
  const logged = await eventually(() => {
    const text = readFileSync(join(app.folder, "requests.jsonl"), "utf8");
    return text.includes(replies.at(-1).headers["x-request-id"]) && text;
  });
  expect(JSON.stringify([replies, logged, await app.audit()])).not.toContain(apiKey);
  expect((await app.anonymous.get(`/roles?$access_token=${apiKey}`)).status).toBe(401);
});

describe("every route below /system", () => {
  const ROUTES = RAMBASE_OPERATIONS.filter(({ paths }) => paths[0].startsWith("/system"));
  const OPEN_TO_ALL = ["get-module", "get-error-message", "list-domain-values"];
  const clients = {};
  let ids;

  /** Valid requests, in an order in which all succeed, so that only the credential stands in the way. */
  async function answers(client, headers = {}) {
    const contact = { oneTimePassword: { email: "new@example.com" } };
    const bodies = {
      "create-role": { role: { name: "New" } },
      "put-role": { role: { description: "New" } },
      "copy-role": { parameters: { name: "Copy" } },
      "add-role-duty": { duty: { dutyId: ids.dutyId } },
      "create-duty": { duty: { name: "Duty", subModule: { subModuleId: 1 } } },
      "create-assignment": { userAssignment: { user: { userId: ids.userId } } },
      "create-user": { user: { name: "New", authentication: contact } },
    };
    const operations = { "copy-role": 100147, "end-assignment": 100121, "switch-user": 100758 };
    const statuses = {};
    for (const { name, methods, paths } of ROUTES) {
      const path = paths[0].replace(/\{(\w+)\}/g, (_, variable) => ids[variable] ?? operations[name]);
      const url = `${path}?$db=home&object=Role&field=Status`;
      statuses[name] = (await client.send(methods[0], url, bodies[name], headers)).status;
    }
    return statuses;
  }
  const always = (status) => Object.fromEntries(ROUTES.map(({ name }) => [name, status(name)]));

  beforeAll(async () => {
    for (const [id, parentId] of [["home"], ["beside"], ["below", "home"]]) await app.organization({ id, parentId });
    const home = app.admin.in("home");
    const { number } = await app.user({}, home);
    ids = { roleId: 2, dutyId: 3, userId: number, assignmentId: number, moduleId: 100000, errorMessageId: 100363 };
    const [revoked, disabled] = [await app.member(ADMINISTRATOR, "home"), await app.member(ADMINISTRATOR, "home")];
    const [ended, orphaned] = [ok(await token(revoked.key)), ok(await token(disabled.key))].map(({ access_token }) =>
      app.as(access_token),
    );
    for (const client of [revoked.client, ended, orphaned]) ok(await client.get("/system/roles"));
    ok(await ended.post("/oauth2/logout"));
    ok(await home.delete(`/api-keys/${revoked.key.id}`));
    ok(await rambase(app.admin, "home").disableUser(disabled.user.number));
    Object.assign(clients, {
      "no credential": app.anonymous,
      "a deleted key": revoked.client,
      "an ended session": ended,
      "a disabled user's token": orphaned,
      "a key from another address": (await app.member({ ...ADMINISTRATOR, allowedIps: ["203.0.113.9"] }, "home"))
        .client,
      "an administrator beside the organization": (await app.member(ADMINISTRATOR, "beside")).client,
      "an administrator below it": (await app.member(ADMINISTRATOR, "below")).client,
    });
  });

  test.each([
    ["no credential", 401],
    ["a deleted key", 401],
    ["an ended session", 401],
    ["a disabled user's token", 401],
    ["a key from another address", 403],
    ["an administrator beside the organization", 404],
    ["an administrator below it", 404],
  ])("refuses %s with %i", async (who, status) => {
    expect(await app.storingNothing(() => answers(clients[who]))).toEqual(always(() => status));
  });

  test("refuses Impersonate-User", async () => {
    expect(await app.storingNothing(() => answers(app.admin, { "impersonate-user": "100" }))).toEqual(
      always(() => 403),
    );
  });

  test("shows a caller without permissions only what is the same for all", async () => {
    const { client } = await app.member({}, "home");
    expect(await app.storingNothing(() => answers(client))).toEqual(
      always((name) => (OPEN_TO_ALL.includes(name) ? 200 : 403)),
    );
  });

  test("serves a JWT from above, and audits its writes in the organization named", async () => {
    const { client } = await app.signIn(app.credentials.username, app.credentials.password);
    const before = (await app.audit()).length;
    const expected = (name) => (/^(create|add)-/.test(name) ? 201 : name === "remove-role-duty" ? 202 : 200);
    expect(await answers(client)).toEqual(always(expected));
    const written = (await app.audit()).slice(before).map(({ door, organizationId }) => `${door} ${organizationId}`);
    expect(written).toEqual(ROUTES.filter(({ methods }) => methods[0] !== "GET").map(() => "rambase home"));
  });
});

test("nobody hands out more than they hold, and another vendor's deny holds here", async () => {
  const [mighty, plain, target] = [await app.role({ acl: [allow("Pay")] }), await app.role(), await app.user()];
  const permissions = ["GetRole", "PostRole", "PutRole", "PostUser", "PutUser"];
  const guarded = rambase((await app.member({ permissions })).client);
  const denied = rambase(
    (await app.member({ ...ADMINISTRATOR, acl: [deny(["CreateRoleUser", "mng.CreateGroup", "SuspendUser"])] })).client,
  );
  const replies = await app.storingNothing(async () => [
    await guarded.assign(mighty.number, target.number),
    await guarded.addDuty(plain.number, mighty.number),
    await guarded.copyRole(mighty.number, { name: "Mine" }),
    await guarded.createUser({ username: "high", userLevel: 500 }),
    await denied.createUser({ username: "new" }),
    await denied.createDuty({ name: "New" }),
    await denied.disableUser(target.number),
  ]);
  expect(replies.map(({ errorId }) => errorId)).toEqual(replies.map(() => 900403));
});

test("a caller whose own role began an hour ago can assign from today", async () => {
  const role = await app.role({ acl: [allow(["Pay", "AddUserRole"])] });
  const roleWindows = { [role.id]: { validFrom: "2031-06-01T11:00:00Z" } };
  const [{ client }, target] = [await app.member({ roleIds: [role.id], roleWindows }), await app.user()];
  app.time = Date.parse("2031-06-01T12:00:00Z");
  expect(ok(await rambase(client).assign(role.number, target.number)).userAssignment.status).toBe(4);
});

test("writes count against the organization's limit", async () => {
  const { id } = await app.organization({ writesPerMinute: 1 });
  const door = rambase((await app.member(ADMINISTRATOR, id)).client);
  app.time = Date.now();
  ok(await door.createRole({ name: "First" }));
  expect(await door.createRole({ name: "Second" })).toMatchObject({
    status: 429,
    errorId: 900429,
    headers: { "retry-after": "60" },
  });
});
