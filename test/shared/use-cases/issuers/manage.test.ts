import { handler as install } from "../../../../functions/workers/operator/install.ts";
import { OPERATOR_RIGHTS } from "../../../../functions/workers/workers.ts";
import { urlProblem } from "../../../../shared/model/issuer-url.ts";
import { readIssuers } from "../../../../shared/store/issuers.ts";
import { configureIssuers } from "../../../../shared/use-cases/issuers/configure.ts";
import { useAws } from "../../../functions/workers/operator/aws.ts";
import { allow, deny, ok, unique, useService } from "../../../support/service.ts";

const app = useService();
/** Nothing is fetched until a token arrives, and none does here. */
const draft = (more = {}) => ({ issuer: "https://issuer.invalid", audience: unique("api"), ...more });
const newAdmin = async () => app.admin.in((await app.organization()).id);
const tomorrow = () => new Date(Date.now() + 86_400_000).toISOString();

test("a trust is created, read, put back, changed and deleted, and each change is audited", async () => {
  const made = await app.admin.post("/trusted-issuers", draft({ userField: "EXTERNALID" }));
  const defaults = { audienceClaim: "aud", userClaim: "sub", jwksUri: null, managed: false };
  expect(made).toMatchObject({ status: 201, body: { ...defaults, userField: "externalId" } });
  const path = `/trusted-issuers/${made.body.id}`;
  expect((await app.storingNothing(() => app.admin.change(path, {}))).body).toEqual(made.body);
  ok(await app.admin.change(path, { userClaim: "oid" }));
  const stale = { "if-match": made.headers.etag };
  expect([(await app.admin.put(path, draft(), stale)).status, (await app.admin.delete(path, stale)).status]).toEqual([
    412, 412,
  ]);
  expect([(await app.admin.delete(path)).status, (await app.admin.get(path)).status]).toEqual([204, 404]);

  const records = (await app.audit()).filter(({ target }) => target.id === made.body.id);
  expect(records.map(({ type, before, after }) => [type, before?.userClaim, after?.userClaim])).toEqual([
    ["trusted-issuer.created", undefined, "sub"],
    ["trusted-issuer.updated", "sub", "oid"],
    ["trusted-issuer.deleted", "oid", undefined],
  ]);
});

test("an organization has up to 20, which are listed in pages", async () => {
  const admin = await newAdmin();
  const ids = [..."abcdefghijklmnopqrst"];
  for (const id of ids) ok(await admin.put(`/trusted-issuers/${id}`, draft()));
  expect((await admin.post("/trusted-issuers", draft())).body.detail).toContain("at most 20");
  ok(await admin.change("/trusted-issuers/a", { description: "still editable" }));

  const first = await admin.get("/trusted-issuers?limit=15");
  const second = await admin.get(`/trusted-issuers?limit=15&cursor=${first.headers["pagination-next-cursor"]}`);
  expect([...first.body, ...second.body].map(({ id }) => id)).toEqual(ids.toReversed());
  expect(ok(await admin.get("/trusted-issuers?q=editable"))).toMatchObject([{ id: "a" }]);
});

test("of several requests at once for one issuer and audience, one succeeds", async () => {
  const same = draft();
  const replies = await Promise.all([1, 2, 3].map(() => app.admin.post("/trusted-issuers", same)));
  expect(replies.map(({ status }) => status).sort()).toEqual([201, 422, 422]);
});

test.each([
  ["issuer", "rolegate"],
  ["issuer", "http://issuer.invalid"],
  ["issuer", "https://issuer.invalid?tenant=1"],
  ["issuer", undefined],
  ["audience", ""],
  ["audience", ["a"]],
  ["jwksUri", "http://issuer.invalid/keys"],
  ["userField", "title"],
  ["audiences", "a"],
])("%s = %j is refused by name", async (field, value) => {
  const { status, body } = await app.storingNothing(() =>
    app.admin.post("/trusted-issuers", draft({ [field]: value })),
  );
  expect([status, body.invalidFields[0].field]).toEqual([422, field]);
});

test.each([
  ["https://issuer.invalid:8443/a/", true, true],
  ["http://127.0.0.1:9000", false, true],
  ["http://localhost:9000", false, true],
  ["https://[::1]/", false, true],
  ["https://2130706433/", false, true],
  ["https://203.0.113.9/", false, false],
  ["https://intranet/", false, false],
  ["http://127.0.0.1.invalid/", false, false],
  ["http://localhost@issuer.invalid/", false, false],
  ["https://issuer.invalid/#", false, false],
  ["https://issuer.invalid\\a", false, false],
  [" https://issuer.invalid", false, false],
])("%j is a URL for a deployment: %s, and for a local run: %s", (url, deployed, local) => {
  expect([!urlProblem(url), !urlProblem(url, true)]).toEqual([deployed, local]);
});

describe("the grant guard", () => {
  const everything = { acl: [allow("*")] };
  test.each([
    ["everything", () => everything, () => ({}), [201, 200, 204]],
    ["just these permissions", () => ({ acl: [allow("*TrustedIssuer")] }), () => ({}), [403, 403, 403]],
    ["everything but one thing", () => ({ acl: [allow("*"), deny("Launch")] }), () => ({}), [403, 403, 403]],
    ["everything until tomorrow", () => ({ ...everything, validTo: tomorrow() }), () => ({}), [403, 403, 204]],
    ["a narrow key", () => everything, () => ({ acl: [allow("*TrustedIssuer")] }), [403, 403, 403]],
    ["a key that expires", () => everything, () => ({ expiredTime: tomorrow() }), [403, 403, 204]],
    ["a key with an address list", () => everything, () => ({ allowedIps: ["0.0.0.0/1"] }), [403, 403, 204]],
  ])("lets a caller with %s create, change and delete accordingly", async (_, userFields, keyFields, expected) => {
    const admin = await newAdmin();
    const { id } = await app.user(userFields(), admin);
    const client = app.as(ok(await admin.post("/api-keys", { description: "", userId: id, ...keyFields() })).secretKey);
    ok(await admin.put("/trusted-issuers/old", draft()));
    const replies = [
      await client.post("/trusted-issuers", draft()),
      await client.put("/trusted-issuers/old", draft()),
      await client.delete("/trusted-issuers/old"),
    ];
    expect(replies.map(({ status }) => status)).toEqual(expected);
  });

  test("treats a new name by which an issuer finds the user as a new password", async () => {
    const { id } = await app.organization();
    const admin = app.admin.in(id);
    const path = `/users/${(await app.user(everything, admin)).id}`;
    const { client } = await app.member({ ...everything, validTo: tomorrow() }, id);
    expect((await client.change(path, { username: "first" })).status).toBe(200);
    ok(await admin.post("/trusted-issuers", draft()));
    expect((await client.change(path, { username: "second" })).status).toBe(403);
    expect((await client.change(path, { email: "other@example.com" })).status).toBe(200);
  });
});

describe("the setting trustedIssuers", () => {
  const aws = useAws();
  async function deploy(type, issuers) {
    const ResourceProperties = { TrustedIssuers: issuers && JSON.stringify(issuers) };
    const context = { awsRequestId: "", logGroupName: "", runtime: { directory: aws.directory(OPERATOR_RIGHTS) } };
    await install(aws.customResourceEvent(type, { ResourceProperties }), context);
    const stored = await readIssuers(aws.directory().store, "root");
    return [aws.replies.at(-1).Reason, stored.map(({ id, audience }) => `${id} ${audience}`)];
  }

  test("is applied by the installer on create and update, with removals, or not at all", async () => {
    const [a, b] = [draft({ id: "a", audience: "1" }), draft({ id: "b", audience: "2" })];
    expect(await deploy("Create", [a, b])).toEqual([undefined, ["a 1", "b 2"]]);
    expect(await deploy("Update", [{ ...a, audience: "2" }])).toEqual([undefined, ["a 2"]]);
    expect(await deploy("Update", [a, { ...b, issuer: "http://127.0.0.1" }])).toEqual([
      expect.stringContaining("1.issuer: must be an https URL"),
      ["a 2"],
    ]);
    expect(await deploy("Update", undefined)).toEqual([undefined, []]);
  });

  test("leaves the API's own trusts alone, and its own can be deleted but not changed there", async () => {
    const configure = (...issuers) => configureIssuers(app.directory(), issuers);
    const managed = draft({ id: "managed" });
    const own = ok(await app.admin.put("/trusted-issuers/own", draft()));
    await configure(managed);
    await app.storingNothing(async () => {
      await configure(managed);
      await expect(configure(draft({ id: "own" }))).rejects.toThrow("made through the API");
      await expect(configure({ ...managed, audience: own.audience })).rejects.toThrow("already trusts");
      expect((await app.admin.change("/trusted-issuers/managed", { audience: "other" })).status).toBe(409);
    });
    expect((await app.admin.delete("/trusted-issuers/managed")).status).toBe(204);
    await configure();
    expect(ok(await app.admin.get("/trusted-issuers/own"))).toEqual(own);
  });
});
