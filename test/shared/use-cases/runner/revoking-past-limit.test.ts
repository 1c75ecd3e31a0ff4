import { command, settled } from "../../../support/commands.ts";
import { enaio } from "../../../support/enaio.ts";
import { hexonetClient } from "../../../support/hexonet.ts";
import { rambase } from "../../../support/rambase.ts";
import { scimClient } from "../../../support/scim.ts";
import { allow, ok, PASSWORD, unique, useService } from "../../../support/service.ts";
import { tier3Client } from "../../../support/tier3.ts";

const app = useService();
let [organizationId, admin, client, secret, start] = [];

async function exhausted(fields) {
  const member = await app.member(fields, organizationId);
  await member.client.post("/users", {});
  return member;
}

beforeAll(async () => {
  start = Date.now();
  app.time = start;
  organizationId = (await app.organization({ writesPerMinute: 1 })).id;
  admin = app.admin.in(organizationId);
  const member = await exhausted({ roleIds: ["account-administrator"] });
  [client, secret] = [member.client, member.key.secretKey];
});
beforeEach(() => {
  app.time = start;
});

/** A user who may `Open` through a role. */
async function target() {
  const role = await app.role({ acl: [allow("Open")] }, admin);
  return { role, user: await app.user({ roleIds: [role.id], email: "leaver@example.com" }, admin) };
}
const mayOpen = async ({ id }) => (await admin.check(id, "Open")).decision;
const scim = () => scimClient(app.url, secret);
const post = (type, data, sender = client) => sender.post("/provisioning-events", command(0, type, data));
async function run(type, data) {
  const reply = await post(type, data);
  expect((await settled(client, ok(reply))).status).toBe("applied");
  return reply;
}

const REVOCATIONS = {
  "suspend by PUT": ({ user }) => client.change(`/users/${user.id}`, { status: "inactive" }),
  "take a role by PUT": ({ user }) => client.change(`/users/${user.id}`, { roleIds: [] }),
  "delete a user": ({ user }) => client.delete(`/users/${user.id}`),
  "delete a role": ({ role }) => client.delete(`/roles/${role.id}`),
  "suspend by SCIM PUT": ({ user }) => scim().change(`/Users/${user.id}`, { active: false }),
  "suspend by SCIM PATCH": ({ user }) =>
    scim().patch(`/Users/${user.id}`, { op: "replace", path: "active", value: false }),
  "remove a SCIM member": ({ user, role }) => scim().removeMembers(role.id, user.id),
  "delete a SCIM group": ({ role }) => scim().delete(`/Groups/${role.id}`),
  "suspend at Tier3": ({ user }) => tier3Client(app.url, secret).run("SuspendUser", { UserName: user.username }),
  "delete at Tier3": ({ user }) => tier3Client(app.url, secret).run("DeleteUser", { UserName: user.username }),
  "delete at HEXONET": ({ user }) => hexonetClient(app.url, secret).run("DeleteRoleUser", { ROLEID: user.username }),
  "lock at enaio": ({ user }) => enaio(client).changeUser(user.username, { locked: 1 }),
  "take a role at enaio": ({ user, role }) => enaio(client).remove({ user_id: user.number, group_id: role.number }),
  "disable at RamBase": ({ user }) => rambase(client).disableUser(user.number),
  "end an assignment at RamBase": ({ user, role }) => rambase(client).endAssignment(role.number, user.number),
  "send user.deactivate": ({ user: { username } }) => run("user.deactivate", { username }),
  "end a window by role.assign": ({ user: { username }, role }) =>
    run("role.assign", { username, role: role.name, validTo: "2020-01-01T00:00:00Z" }),
  "send user.delete": ({ user: { username } }) => run("user.delete", { username }),
  "send role.unassign": ({ user: { username }, role }) => run("role.unassign", { username, role: role.name }),
  "send role.delete": ({ role: { name } }) => run("role.delete", { name }),
  "send a whole record that suspends": ({ user: { username, email }, role }) =>
    run("user.upsert", { username, email, roles: [role.name], status: "inactive" }),
};

describe("a credential that is past its limit", () => {
  test.each(Object.entries(REVOCATIONS))("can still %s", async (_, revoke) => {
    const access = await target();
    expect(await mayOpen(access.user)).toBe(true);
    expect((await revoke(access)).status ?? 200).toBeLessThan(300);
    expect(await mayOpen(access.user)).toBe(false);
  });

  test("can delete a key and a trusted issuer", async () => {
    const { key, client: leaver } = await app.member({}, organizationId);
    const issuer = ok(
      await admin.post("/trusted-issuers", { issuer: "https://idp.example.com", audience: "rolegate" }),
    );
    for (const path of [`/api-keys/${key.id}`, `/trusted-issuers/${issuer.id}`]) {
      expect(await client.delete(path)).toMatchObject({ status: 204, headers: { "x-ratelimit-remaining": "0" } });
      expect((await client.delete(path)).status).toBe(404);
    }
    expect((await leaver.get("/profile")).status).toBe(401);
  });

  test("can repeat a revocation", async () => {
    const access = await target();
    for (const name of ["suspend by PUT", "suspend by PUT", "remove a SCIM member", "remove a SCIM member"]) {
      ok(await REVOCATIONS[name](access));
    }
    expect((await post("user.upsert", { username: access.user.username, status: "inactive" })).status).toBe(202);
    expect(JSON.stringify(await app.items())).not.toContain("overLimit");
  });

  test("can write nothing else, even beside a suspension", async () => {
    const { user, role } = await target();
    const other = await app.role({}, admin);
    const [{ username }, status] = [user, "inactive"];
    const { client: bystander } = await exhausted({});
    const writes = [
      () => client.change(`/users/${user.id}`, { firstName: "New" }),
      () => client.change(`/users/${user.id}`, { status, permissions: ["Wire"] }),
      () => client.change(`/users/${user.id}`, { status, password: PASSWORD }),
      () => client.change(`/roles/${role.id}`, { description: "New" }),
      () => client.post("/api-keys", { description: "" }),
      () => client.post("/imports?dryRun=true", "username\nada", { "content-type": "text/csv" }),
      () => client.post("/profile/password", { currentPassword: "a guess", newPassword: PASSWORD }),
      () => client.post("/users", { username: unique("new"), password: PASSWORD }),
      () => post("user.upsert", { username, status, password: PASSWORD }),
      () => scim().addMembers(other.id, user.id),
      () => post("role.assign", { username, role: other.name }),
      () => post("user.upsert", { username, firstName: "New" }),
      () => post("user.upsert", { username, status, roles: [other.name] }),
      () => post("user.upsert", { username, status, permissions: ["Wire"] }),
      () => post("user.upsert", { username: unique("new"), status }),
      () => post("user.deactivate", { username }, bystander),
    ];
    const replies = await app.storingNothing(() => Promise.all(writes.map((write) => write())));
    expect(replies.map((reply) => [reply.status, reply.headers["retry-after"]])).toEqual(writes.map(() => [429, "60"]));
  });
});
