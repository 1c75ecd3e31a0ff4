import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import { SCIM_OPERATIONS } from "../../../../functions/doors/scim/operations.ts";
import { ENTERPRISE, GROUP, membersOf, patchOf, scimClient, USER } from "../../../support/scim.ts";
import { allow, ok, useService } from "../../../support/service.ts";

const app = useService();
const ERROR = ["urn:ietf:params:scim:api:messages:2.0:Error"];
const ROUTES = SCIM_OPERATIONS.flatMap(({ name, methods, paths }) =>
  methods.flatMap((method) => paths.map((path) => ({ name, method, path: path.replace("/scim/v2", "") }))),
);
const keys = {};
let scim;

function send(client, { method, path }) {
  const whole = path.includes("Users") ? { userName: "new" } : { displayName: "new", members: membersOf("target") };
  const body = { POST: path.endsWith("search") ? {} : whole, PUT: whole, PATCH: patchOf({ op: "add", value: whole }) }[
    method
  ];
  return client.send(method, path.replace("{id}", "target"), body);
}

beforeAll(async () => {
  scim = scimClient(app.url, app.credentials.apiKey);
  for (const id of ["home", "beside"]) await app.organization({ id });
  const home = app.admin.in("home");
  ok(await home.put("/roles/target", { name: "target", acl: [] }));
  ok(await home.put("/users/target", { username: "target" }));
  const administrator = (id) => app.member({ roleIds: ["account-administrator"] }, id);
  const [revoked, disabled] = [await administrator("home"), await administrator("home")];
  for (const { key } of [revoked, disabled]) ok(await scimClient(app.url, key.secretKey).get("/Users"));
  ok(await home.delete(`/api-keys/${revoked.key.id}`));
  ok(await home.change(`/users/${disabled.user.id}`, { status: "inactive" }));
  Object.assign(keys, {
    "a deleted key": revoked.key.secretKey,
    "a disabled user's key": disabled.key.secretKey,
    "another organization's key": (await administrator("beside")).key.secretKey,
    "a key without permissions": (await app.member({}, "home")).key.secretKey,
  });
});

test.each([
  ["no credential", 401, ROUTES],
  ["a deleted key", 401, ROUTES],
  ["a disabled user's key", 401, ROUTES],
  ["another organization's key", 404, ROUTES],
  ["a key without permissions", 403, ROUTES.filter(({ name }) => /user|group/.test(name))],
])("every route answers %s with a SCIM error %i, and stores nothing", async (credential, expected, routes) => {
  await app.storingNothing(async () => {
    for (const route of routes) {
      const { status, headers, body } = await send(scimClient(app.url, keys[credential], "home"), route);
      expect([route, status, body.schemas, body.status]).toEqual([route, expected, ERROR, String(expected)]);
      expect(headers["content-type"]).toBe("application/scim+json");
      expect(headers["www-authenticate"]).toBe(expected === 401 ? "Bearer" : undefined);
    }
  });
});

test("the key that docs/reference/scim.md sets up takes a user from joining to leaving", async () => {
  const [, script] = /```sh\n(.*?)```/s.exec(readFileSync("docs/reference/scim.md", "utf8"));
  const env = { PATH: process.env.PATH, URL: app.url, KEY: app.credentials.apiKey };
  const { stdout } = await promisify(execFile)("sh", ["-c", `${script}echo; echo "$TOKEN"`], { env });
  const [created, token] = stdout.split("\n");
  const [{ id }, provider] = [JSON.parse(created), scimClient(app.url, token)];
  expect(await provider.find("Users", 'externalId eq "00u1"')).toMatchObject([{ id }]);

  const group = await provider.createGroup("Refunders", { members: [] });
  ok(await app.admin.change(`/roles/${group.id}`, { acl: [allow("Refund")] }));
  ok(await provider.addMembers(group.id, id));
  expect((await app.admin.check(id, "Refund")).decision).toBe(true);
  expect((await provider.addMembers("account-administrator", id)).status).toBe(403);
  ok(await provider.change(`/Users/${id}`, { userName: "eva@example.com", active: false }));
  expect((await app.admin.check(id, "Refund")).decision).toBe(false);
  ok(await provider.delete(`/Users/${id}`));
  expect(await provider.memberIds(group.id)).toEqual([]);
  ok(await provider.delete(`/Groups/${group.id}`));
  const administrator = await app.user({ roleIds: ["account-administrator"], permissions: ["Refund"] });
  ok(await provider.change(`/Users/${administrator.id}`, { active: false }));
  expect((await app.admin.check(administrator.id, "Refund")).context.reason).toBe("inactive");
});

test("a key sees only its own organization", async () => {
  const beside = scimClient(app.url, keys["another organization's key"]);
  expect((await beside.get("/Users/target")).status).toBe(404);
  expect(await beside.groupNamed("target")).toBeUndefined();
  expect((await beside.addMembers("dns-manager", "target")).status).toBe(400);
});

test.each([
  ["GET", "/Things", 404],
  ["GET", "/Schemas/urn:none", 404],
  ["DELETE", "/Schemas", 405],
  ["GET", '/Schemas?filter=id eq "x"', 403],
  ["GET", "/Me", 501],
  ["POST", "/Bulk", 501],
])("%s %s is a SCIM error %i", async (method, path, status) => {
  expect(await scim.send(method, path)).toMatchObject({ status, body: { schemas: ERROR, status: String(status) } });
});

test("the discovery documents lead to each other", async () => {
  expect(ok(await scim.get("/ServiceProviderConfig"))).toMatchObject({
    patch: { supported: true },
    bulk: { supported: false },
    filter: { maxResults: 1_000 },
  });
  const [types, schemas] = [ok(await scim.get("/ResourceTypes")).Resources, ok(await scim.get("/Schemas")).Resources];
  expect(
    types.flatMap(({ schema, schemaExtensions }) => [schema, ...schemaExtensions.map((each) => each.schema)]),
  ).toEqual([USER, ENTERPRISE, GROUP]);
  expect(schemas.map(({ id }) => id)).toEqual([USER, ENTERPRISE, GROUP]);
  for (const each of [...types, ...schemas])
    expect(ok(await app.admin.get(each.meta.location.slice(app.url.length)))).toEqual(each);
  for (const { endpoint } of types) expect((await scim.get(endpoint)).status).toBe(200);
  expect(schemas[0].attributes.find(({ name }) => name === "password")).toMatchObject({
    mutability: "writeOnly",
    returned: "never",
  });
});

test("writes count against the key's allowance, and searches do not", async () => {
  const { id } = await app.organization({ writesPerMinute: 1 });
  const client = scimClient(app.url, (await app.member({ roleIds: ["account-administrator"] }, id)).key.secretKey);
  await client.createUser("first");
  ok(await client.post("/Users/.search", {}));
  expect(await client.post("/Users", { userName: "second" })).toMatchObject({
    body: { status: "429" },
    headers: { "retry-after": expect.any(String) },
  });
  expect((await app.audit()).at(-1)).toMatchObject({ door: "scim", type: "user.created" });
});
