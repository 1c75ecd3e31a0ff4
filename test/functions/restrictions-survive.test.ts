import { APIClient } from "@hexonet/ispapi-apiconnector";
import { jest } from "@jest/globals";
import { parseXml } from "../../functions/formats/xml/read.ts";
import { cliOf } from "../cli/run.ts";
import { admInfo, enaio, succeeded } from "../support/enaio.ts";
import { hexonetClient, PATH } from "../support/hexonet.ts";
import { asPhpSdk, PHP_SDK } from "../support/php-sdk.ts";
import { rambase } from "../support/rambase.ts";
import { scimClient } from "../support/scim.ts";
import { allow, deny, ok, PASSWORD, unique, useService } from "../support/service.ts";
import { tier3Client } from "../support/tier3.ts";
import { imported, userNamed } from "./doors/files/support.ts";

// Each client reads a record that has every restriction, changes something harmless, and saves it.
const app = useService();
const cli = cliOf(app);
const scim = () => scimClient(app.url, app.credentials.apiKey);
const read = async (path) => ok(await app.admin.get(path));

const WINDOW = { validFrom: "2020-01-01T10:20:30.400Z", validTo: "2040-01-01T10:20:30.400Z" };
const allowedIps = ["203.0.113.0/24", "2001:db8::/32"];
const acl = [
  allow(["Refund", "Void"], { productId: ["p1"], shop: ["north", "south"] }),
  deny("Refund", { author: ["${subject.id}"] }),
  deny("Purge", { state: ["Closed"] }, { ignoreCase: true }),
  allow("Renew", { domain: ["*.uk"] }, { required: ["domain"] }),
  allow("Transfer", { domain: ["*.uk"] }, { required: ["reason", "ticket"] }),
];

const pick = (record, names) => Object.fromEntries(names.split(" ").map((name) => [name, record[name]]));
const ofUser = (user) =>
  pick(
    user,
    "status level validFrom validTo allowedIps roleIds roleWindows acl defaultPolicy totpRequired mustChangePassword",
  );
const ofRole = (role) => pick(role, "acl allowedIps requiredLevel juniorIds");

async function restrictedRole() {
  const junior = await app.role({ acl: [deny("Export")] });
  return app.role({ acl, allowedIps, requiredLevel: 200, juniorIds: [junior.id], externalId: "00g1" });
}

async function restrictedUser() {
  const role = await restrictedRole();
  const { id } = await app.user({
    ...{ email: "ada@example.com", firstName: "Ada", lastName: "Roth", externalId: "00u1" },
    ...{ status: "pending-confirmation", ...WINDOW, allowedIps, acl },
    roleIds: [role.id, "account-administrator"],
    roleWindows: { [role.id]: WINDOW, "account-administrator": WINDOW },
  });
  ok(await app.admin.patch(`/users/${id}`, { level: 100 }));
  ok(await app.admin.post(`/users/${id}/totp-reset`));
  ok(await app.admin.post(`/users/${id}/password-reset`, { password: PASSWORD }));
  return { user: await read(`/users/${id}`), role };
}

async function importAll(file, client = app.admin) {
  expect(await imported(client, file)).toMatchObject({ status: "done", errors: [] });
}

/** The header, if the format has one, and the lines that name this record. */
async function exported(name, text) {
  const lines = (await app.admin.get(`/exports/${name}`)).text.split(/(?<=\n)/);
  return lines.filter((line, at) => (at === 0 && name.endsWith(".csv")) || line.includes(text)).join("");
}

async function run(args) {
  expect(await cli(args)).toMatchObject({ code: 0 });
}

async function tier3Soap(operation, content) {
  const call = `<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body><${operation}>${content}</${operation}></Body></Envelope>`;
  const { text } = await app.admin.post("/SOAP/User.asmx", call, { "content-type": "text/xml" });
  expect(text).toContain('Success="true"');
  return parseXml(text).children[0].children[0].children[0].children[0];
}

const USER_CLIENTS = {
  "REST PUT": async ({ id }) => ok(await app.admin.change(`/users/${id}`, { firstName: "New" })),
  "REST PATCH": async ({ id }) => ok(await app.admin.patch(`/users/${id}`, { firstName: "New" })),
  "Rebilly's PHP SDK": async (user) =>
    ok(await app.admin.put(`/users/${user.id}`, { ...asPhpSdk("users", user), firstName: "New" }, PHP_SDK)),
  async HEXONET({ username }) {
    const door = hexonetClient(app.url, app.credentials.apiKey);
    await door.run("UpdateRoleUser", { ...(await door.settings(username)), DESCRIPTION: ["New"] });
  },
  async "HEXONET's Node client"({ username: ROLEID }) {
    const log = jest.spyOn(console, "log").mockImplementation(() => {});
    const client = new APIClient().setCredentials("root", app.credentials.password).setURL(app.url + PATH);
    const { ACL, ALLOWEDIP, STATUS } = (await client.request({ COMMAND: "StatusRoleUser", ROLEID })).getHash().PROPERTY;
    await client.request({
      COMMAND: "UpdateRoleUser",
      ROLEID,
      ACL,
      ALLOWEDIP,
      STATUS: STATUS[0],
      DESCRIPTION: ["New"],
    });
    log.mockRestore();
  },
  async "Tier3 REST"({ username }) {
    const door = tier3Client(app.url, app.credentials.apiKey);
    await door.run("UpdateUser", { ...(await door.details(username)), FirstName: "New" });
  },
  async "Tier3 SOAP"({ username }) {
    const details = await tier3Soap(
      "GetUserDetails",
      `<AccountAlias>root</AccountAlias><UserName>${username}</UserName>`,
    );
    const roles = details.children[0].children.map(({ text }) => `<int>${text}</int>`).join("");
    const fields = Object.entries({ ...Object.fromEntries(details.attributes), FirstName: "New", Roles: roles });
    await tier3Soap("UpdateUser", fields.map(([name, value]) => `<${name}>${value}</${name}>`).join(""));
  },
  enaio: async ({ username }) => succeeded(await enaio(app.admin).changeUser(username, { bemerkung: "New" })),
  async "a RamBase assignment"({ number }, role) {
    const door = rambase(app.admin);
    const { userAssignment } = ok(await door.getAssignment(role.number, number));
    ok(await door.assign(role.number, number, { ...userAssignment, comment: "New" }));
  },
  "SCIM PUT": async ({ id }) => ok(await scim().change(`/Users/${id}`, { title: "New" })),
  "SCIM PATCH": async ({ id }) => ok(await scim().patch(`/Users/${id}`, { op: "add", path: "title", value: "New" })),
  CSV: async ({ id }) => importAll((await exported("users.csv", id)).replace("Roth", "New")),
  "JSON Lines": async ({ id }) => importAll((await exported("organization.jsonl", id)).replace("Roth", "New")),
  async XML({ username }) {
    const { item } = succeeded(await enaio(app.admin).getUser(username));
    await importAll(admInfo("User", { ...item, bemerkung: "New" }));
  },
  "the CLI": ({ id }) => run(`users update ${id} --first-name New`),
};

test.each(Object.keys(USER_CLIENTS))("a user keeps every restriction through %s", async (client) => {
  const { user, role } = await restrictedUser();
  await USER_CLIENTS[client](user, role);
  const saved = await read(`/users/${user.id}`);
  expect(JSON.stringify(saved)).toContain('"New"');
  expect([ofUser(saved), saved.externalId]).toEqual([ofUser(user), "00u1"]);
});

const ROLE_CLIENTS = {
  "REST PUT": async ({ id }) => ok(await app.admin.change(`/roles/${id}`, { description: "New" })),
  "REST PATCH": async ({ id }) => ok(await app.admin.patch(`/roles/${id}`, { description: "New" })),
  "Rebilly's PHP SDK": async (role) =>
    ok(await app.admin.put(`/roles/${role.id}`, { ...asPhpSdk("roles", role), description: "New" }, PHP_SDK)),
  "RamBase PUT": async ({ number }) => ok(await rambase(app.admin).changeRole(number, { description: "New" })),
  async "a RamBase duty that comes and goes"({ number }) {
    const [door, duty] = [rambase(app.admin), await app.role()];
    ok(await door.addDuty(number, duty.number));
    ok(await door.removeDuty(number, duty.number));
  },
  "SCIM PUT": async ({ id }) => ok(await scim().change(`/Groups/${id}`, { displayName: unique("new") })),
  "SCIM PATCH": async ({ id }) =>
    ok(await scim().patch(`/Groups/${id}`, { op: "replace", path: "displayName", value: unique("new") })),
  "JSON Lines": async ({ id }) =>
    importAll((await exported("organization.jsonl", id)).replace('"description":null', '"description":"New"')),
  async XML({ name }) {
    const group = succeeded(await enaio(app.admin).listGroups()).items.find((each) => each.name === name);
    await importAll(admInfo("Group", { ...group, description: "New" }));
  },
  async "the roles file"({ id }) {
    const { stdout } = await cli("export --format yaml");
    cli.write("roles.yaml", stdout.replace(`id: ${id}\n`, "$&    description: New\n"));
    await run("apply roles.yaml");
  },
  "the CLI": ({ id }) => run(`roles update ${id} --description New`),
};

test.each(Object.keys(ROLE_CLIENTS))("a role and its holder keep every restriction through %s", async (client) => {
  const { user, role } = await restrictedUser();
  const before = await app.admin.get(`/roles/${role.id}`);
  await ROLE_CLIENTS[client](role);
  const { body: saved, headers } = await app.admin.get(`/roles/${role.id}`);
  expect(headers.etag).not.toBe(before.headers.etag);
  expect([ofRole(saved), saved.externalId]).toEqual([ofRole(role), "00g1"]);
  expect(ofUser(await read(`/users/${user.id}`))).toEqual(ofUser(user));
});

test.each([
  ["REST PUT", async ({ id }) => ok(await app.admin.change(`/api-keys/${id}`, { description: "New" }))],
  [
    "Rebilly's PHP SDK",
    async (key) =>
      ok(await app.admin.put(`/api-keys/${key.id}`, { ...asPhpSdk("api-keys", key), description: "New" }, PHP_SDK)),
  ],
  ["the CLI", ({ id }) => run(`keys update ${id} --description New`)],
])("a key keeps every restriction through %s", async (_, save) => {
  const restrictions = { acl, allowedIps, expiredTime: WINDOW.validTo };
  const key = ok(await app.admin.post("/api-keys", { description: "Old", ...restrictions }));
  await save(key);
  expect(await read(`/api-keys/${key.id}`)).toEqual(expect.objectContaining({ ...restrictions, description: "New" }));
});

test("RamBase's copy of a role has its restrictions", async () => {
  const role = await restrictedRole();
  ok(await rambase(app.admin).copyRole(role.number, { name: "copy" }));
  expect((await read("/roles?filter=name:copy")).map(ofRole)).toEqual([ofRole(role)]);
});

test.each(["users.csv", "organization.jsonl"])("a user who moves by %s takes every restriction along", async (name) => {
  const { user, role } = await restrictedUser();
  const other = app.admin.in((await app.organization()).id);
  for (const id of [...role.juniorIds, role.id]) await importAll(await exported("organization.jsonl", id), other);
  await importAll(await exported(name, user.id), other);
  expect(ofUser(await userNamed(other, user.username))).toEqual(ofUser(user));
});
