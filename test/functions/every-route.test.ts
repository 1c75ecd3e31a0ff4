import { TOTP } from "otpauth";
import { OPERATIONS } from "../../functions/operations.ts";
import { ok, PASSWORD, useService } from "../support/service.ts";

const app = useService();

const ROUTES = OPERATIONS.filter(({ door }) => door === "rest" || door === "authzen").flatMap((operation) =>
  operation.methods.flatMap((method) => operation.paths.map((path) => ({ method, path, operation }))),
);
const GUARDED = ROUTES.filter(({ path }) => !/signin|well-known/.test(path));

const QUESTION = { subject: { type: "user", id: "target" }, action: { name: "A" }, resource: { type: "t", id: "1" } };
const NEW_PASSWORD = { currentPassword: PASSWORD, newPassword: "another long one" };
const totpSecret = "A2".repeat(16);
const codeIn = (ms) => new TOTP({ secret: totpSecret }).generate({ timestamp: Date.now() + ms });
/** Valid bodies, so that only the credential stands between a request and its effect. */
const bodies = () => [
  [/put-own-mfa/, { currentPassword: PASSWORD, totpSecret, oneTimePassword: codeIn(0) }],
  [/delete-own-mfa/, { currentPassword: PASSWORD, currentOneTimePassword: codeIn(30_000) }],
  [/mfa|totp/, {}],
  [/create-trusted-issuer/, { issuer: "https://issuer.invalid", audience: "new" }],
  [/trusted-issuer/, { issuer: "https://issuer.invalid", audience: "changed" }],
  [/reset-user-password/, {}],
  [/password/, NEW_PASSWORD],
  [/patch/, { description: "patched" }],
  [/role/, { name: "new", acl: [] }],
  [/user/, { username: "new" }],
  [/api-key/, { description: "new", userId: "target" }],
  [/organization/, { name: "new" }],
  [/profile/, { preferences: { new: true } }],
  [/evaluate|search/, { ...QUESTION, evaluations: [{}] }],
];

/** Aims a route at the organization `home` and its records. A final slash sends it through the fallback, which may redirect. */
async function send(client, { method, path, operation }, end = "") {
  const id = path.endsWith("/organizations/{id}") ? "home" : "target";
  const body = method === "GET" ? undefined : bodies().find(([name]) => name.test(operation.name))?.[1];
  const url = path.replace("{organizationId}", "home").replace("{id}", id) + end;
  const sendTo = (target) => client.send(method, target, body, { "organization-id": "home" });
  const reply = await sendTo(url);
  return reply.status === 308 ? sendTo(new URL(reply.headers.location).pathname) : reply;
}

const refused = {};
let powerless;

beforeAll(async () => {
  for (const [id, parentId] of [["home"], ["beside"], ["below", "home"]]) await app.organization({ id, parentId });
  const home = app.admin.in("home");
  ok(await home.put("/roles/target", { name: "target", acl: [] }));
  ok(await home.put("/users/target", { username: "target", password: PASSWORD }));
  ok(await home.put("/trusted-issuers/target", { issuer: "https://issuer.invalid", audience: "target" }));
  ok(await home.put("/api-keys/target", { description: "", userId: "target" }));

  const administrator = (id) => app.member({ roleIds: ["account-administrator"], password: PASSWORD }, id);
  const revoked = await administrator("home");
  const session = await app.signIn(revoked.user.username, PASSWORD, "home");
  const disabled = await administrator("home");
  // Warm every cache before the revocations.
  for (const { client } of [revoked, session, disabled]) ok(await client.get("/users"));
  ok(await session.client.post("/logout"));
  ok(await home.delete(`/api-keys/${revoked.key.id}`));
  ok(await home.change(`/users/${disabled.user.id}`, { status: "inactive" }));
  powerless = app.as(ok(await home.post("/api-keys", { description: "", userId: revoked.user.id, acl: [] })).secretKey);

  Object.assign(refused, {
    "no credential": app.anonymous,
    "a deleted key": revoked.client,
    "an ended session": session.client,
    "a disabled user's key": disabled.client,
    "the key of an administrator beside the organization": (await administrator("beside")).client,
    "the key of an administrator below it": (await administrator("below")).client,
  });
});

async function answersTo(client, routes, end) {
  const answers = {};
  await app.storingNothing(async () => {
    for (const route of routes) answers[`${route.method} ${route.path}`] = (await send(client, route, end)).status;
  });
  return answers;
}
const always = (routes, status) => Object.fromEntries(routes.map(({ method, path }) => [`${method} ${path}`, status]));

test("only sign-in and the discovery documents are public", () => {
  const names = ROUTES.filter((route) => !GUARDED.includes(route)).map(({ operation }) => operation.name);
  expect([...new Set(names)]).toEqual(["sign-in", "get-jwks", "get-configuration"]);
});

describe.each([
  ["as it is spelled", ""],
  ["through the fallback", "/"],
])("every other route, %s,", (_, end) => {
  test.each([
    ["no credential", 401],
    ["a deleted key", 401],
    ["an ended session", 401],
    ["a disabled user's key", 401],
    ["the key of an administrator beside the organization", 404],
    ["the key of an administrator below it", 404],
  ])("answers %s with %i, and stores nothing", async (credential, status) => {
    expect(await answersTo(refused[credential], GUARDED, end)).toEqual(always(GUARDED, status));
  });
});

test("every route but logout refuses a key that has no permission", async () => {
  const routes = GUARDED.filter(({ operation }) => operation.name !== "sign-out");
  expect(await answersTo(powerless, routes)).toEqual(always(routes, 403));
});

test("the same requests succeed for an administrator of the organization", async () => {
  const failures = [];
  const home = app.admin.in("home");
  const routes = GUARDED.filter(({ path }) => path.startsWith("/organizations/"));
  const { user } = await app.member({ roleIds: ["account-administrator"], password: PASSWORD }, "home");
  const { client } = await app.signIn(user.username, PASSWORD, "home");
  const lastOnes = ["delete-api-key", "delete-user", "delete-role", "sign-out"];
  const rank = ({ operation }) => lastOnes.indexOf(operation.name);
  for (const route of routes.toSorted((one, other) => rank(one) - rank(other))) {
    const { status, body } = await send(client, route);
    if (status >= 300) failures.push([route.method, route.path, body.detail]);
    // Frees the name for the PUT that follows.
    if (/^create-(role|user)$/.test(route.operation.name))
      ok(await home.delete(`/${route.path.split("/")[3]}/${body.id}`));
  }
  expect(failures).toEqual([]);
});
