import { createConfig, lintFromString } from "@redocly/openapi-core";
import Ajv from "ajv/dist/2020.js";
import addFormats from "ajv-formats";
import { TOTP } from "otpauth";
import { APIS } from "../../../../functions/doors/openapi/apis.ts";
import { findRoutes, routeFor } from "../../../../functions/gateway/routes.ts";
import { OPERATIONS } from "../../../../functions/operations.ts";
import { command } from "../../../support/commands.ts";
import { allow, deny, eventually, ok, PASSWORD, useService } from "../../../support/service.ts";

const app = useService();
const ajv = addFormats(new Ajv({ strict: false }));
let document;
beforeAll(async () => {
  document = ok(await app.anonymous.get("/openapi.json"));
  ajv.addSchema(document, "api");
});

const errorsOf = (pointer, value) => {
  const validate = ajv.getSchema(
    `api#/${pointer.map((step) => encodeURIComponent(step.replaceAll("/", "~1"))).join("/")}/schema`,
  );
  return validate(value) ? [] : validate.errors;
};

test("the document passes Redocly's recommended rules, warnings included", async () => {
  // The project has no licence to name. The other rule flags RamBase's own paths.
  const rules = { "info-license": "off", "info-license-strict": "off", "no-ambiguous-paths": "off" };
  const config = await createConfig({ extends: ["recommended"], rules });
  const lint = async (each) =>
    (await lintFromString({ source: JSON.stringify(each), config })).map(
      ({ message, location }) => `${location[0].pointer}: ${message}`,
    );
  expect(await lint(document)).toEqual([]);
  expect(await lint({ ...document, components: {} })).not.toEqual([]);
});

test("it has every route of every API, with or without the prefix", () => {
  const routes = Object.entries(document.paths).flatMap(([path, methods]) =>
    Object.entries(methods).flatMap(([method, { servers = document.servers }]) =>
      servers.map(({ url }) => `${method.toUpperCase()} ${url.replace(app.url, "")}${path}`),
    ),
  );
  const expected = OPERATIONS.filter(({ door }) => door !== "openapi" && door !== "console")
    .flatMap(({ methods, paths }) => methods.flatMap((method) => paths.map((path) => `${method} ${path}`)))
    .filter((route) => !route.endsWith("/organizations/{id}"));
  expect(routes.sort()).toEqual(expected.sort());
});

test("real requests and replies of every described operation fit their schemas", async () => {
  const seen = new Set();
  async function call(route, body, client = app.admin) {
    const [method, url] = route.split(" ");
    const reply = await client.send(method, url, body);
    const { operation, path } = routeFor(findRoutes(OPERATIONS, url.split("?")[0]), method);
    const place = ["paths", path, method.toLowerCase()];
    const type = reply.headers["content-type"]?.split(";")[0];
    if (reply.status >= 400) {
      expect(errorsOf(["components", "responses", "Problem", "content", type], reply.body)).toEqual([]);
      return reply.body;
    }
    seen.add(`${operation.door}/${operation.name}`);
    const declared = document.paths[path][method.toLowerCase()].responses[reply.status];
    expect([route, Object.keys(declared.content ?? {})]).toEqual([route, type ? [type] : []]);
    if (type)
      expect([
        route,
        errorsOf([...place, "responses", `${reply.status}`, "content", type], reply.body ?? reply.text),
      ]).toEqual([route, []]);
    if (typeof body === "object")
      expect([route, errorsOf([...place, "requestBody", "content", "application/json"], body)]).toEqual([route, []]);
    return reply.body;
  }

  const validTo = "2040-01-01T00:00:00Z";
  const junior = await call("POST /roles", { name: "junior", acl: [allow("Read*", { a: ["b*"] }), deny("ReadAll")] });
  const records = {
    roles: { name: "senior", acl: [], juniorIds: [junior.id] },
    users: {
      username: "full",
      email: "f@example.com",
      validTo,
      roleIds: [junior.id],
      roleWindows: { [junior.id]: { validTo } },
    },
    "api-keys": { description: "key", acl: [allow("A")], expiredTime: validTo },
    "trusted-issuers": { issuer: "https://id.example.com", audience: "api" },
    organizations: { name: "Shop" },
  };
  for (const [kind, body] of Object.entries(records)) {
    const expand = { roles: "?expand=juniors", users: "?expand=roles" }[kind] ?? "";
    const { id } = await call(`POST /${kind}`, body);
    await call(`GET /${kind}${expand}`);
    const fetched = await call(`GET /${kind}/${id}${expand}`);
    await call(`PUT /${kind}/${id}`, fetched);
    if (expand) await call(`PATCH /${kind}/${id}${expand}`, { description: null, externalId: "x-1" });
    if (kind !== "organizations") await call(`DELETE /${kind}/${id}`);
  }

  const { id } = await call("PUT /users/ops", { username: "ops", password: PASSWORD, roleIds: [junior.id] });
  const same = { currentPassword: PASSWORD, newPassword: PASSWORD };
  await call(`POST /users/${id}/password`, same);
  await call(`POST /users/${id}/totp-reset`);
  await call(`GET /users/${id}/mfa`);
  await call(`DELETE /users/${id}/mfa`);
  const own = app.as((await call("POST /signin", { username: "ops", password: PASSWORD })).token);
  await call("PUT /profile", { preferences: { a: 1 } }, own);
  await call("POST /profile/password", same, own);
  await call("POST /profile/totp-reset", undefined, own);
  const { totpSecret } = await call("POST /profile/mfa", undefined, own);
  const codeAt = (steps) => new TOTP({ secret: totpSecret }).generate({ timestamp: app.time + steps * 30_000 });
  app.time = Date.now();
  await call("PUT /profile/mfa", { totpSecret, currentPassword: PASSWORD, oneTimePassword: codeAt(0) }, own);
  for (const path of ["/profile", "/profile/mfa"]) await call(`GET ${path}`, undefined, own);
  await call("DELETE /profile/mfa", { currentPassword: PASSWORD, currentOneTimePassword: codeAt(1) }, own);
  await call("POST /logout", undefined, own);
  app.time = undefined;

  await call(`POST /users/${id}/password-reset`);
  const { client: blind } = await app.member({ acl: [allow("*"), deny("GetUser")] });
  await call(`PATCH /users/${id}`, { roleWindows: { [junior.id]: { validTo: null } } }, blind);
  await call(`POST /users/${(await app.user()).id}/password-reset`, { password: PASSWORD }, blind);

  const question = {
    subject: { type: "user", id },
    action: { name: "ReadOne" },
    resource: { type: "t", id: "1", properties: { a: "b" } },
  };
  for (const path of ["evaluation", "search/subject", "search/action"]) await call(`POST /access/v1/${path}`, question);
  await call("POST /access/v1/evaluations", { ...question, evaluations: [{}, { action: { name: "ReadAll" } }] });

  const receipt = await call(
    "POST /provisioning-events",
    command(1, "role.assign", { username: "ops", role: "junior", validTo }),
  );
  const job = await call("POST /imports?dryRun=true", "Username,Level\na,200\nb,7\n");
  await eventually(async () => (await call(`GET /imports/${job.id}`)).status === "done");
  const paths = [
    `roles/${junior.id}/holders`,
    `users/${id}/access`,
    `provisioning-events/${receipt.id}`,
    "imports",
    "audit-events",
  ];
  const files = [
    "exports/organization.jsonl",
    "exports/users.csv",
    ".well-known/jwks.json",
    ".well-known/authzen-configuration",
  ];
  for (const path of [...paths, ...files]) await call(`GET /${path}`);

  const refusals = [
    await call("POST /roles", {}),
    await call("GET /users/none"),
    await call("GET /users", undefined, app.anonymous),
  ];
  expect(refusals.map(({ status }) => status)).toEqual([422, 404, 401]);
  expect([...seen].sort()).toEqual(
    OPERATIONS.filter(({ door }) => APIS[door]?.contracts)
      .map(({ door, name }) => `${door}/${name}`)
      .sort(),
  );
});

test("the schemas refuse what does not fit", async () => {
  const role = await app.role({ acl: [allow("A")] });
  const place = ["paths", "/roles/{id}", "get", "responses", "200", "content", "application/json"];
  const wrong = [
    { more: 1 },
    { name: undefined },
    { createdTime: "today" },
    { acl: [{ permissions: [1], scope: {} }] },
    { acl: [allow("A", { a: "b" })] },
  ];
  expect(
    [{}, ...wrong].map((changes) => errorsOf(place, JSON.parse(JSON.stringify({ ...role, ...changes }))).length > 0),
  ).toEqual([false, ...wrong.map(() => true)]);
});
