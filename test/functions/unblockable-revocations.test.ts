import { enaio, succeeded } from "../support/enaio.ts";
import { hexonetClient } from "../support/hexonet.ts";
import { rambase } from "../support/rambase.ts";
import { membersOf, refusal, scimClient } from "../support/scim.ts";
import { allow, deny, ok, unique, useService } from "../support/service.ts";
import { tier3Client } from "../support/tier3.ts";
import { imported, jsonLines } from "./doors/files/support.ts";
import { enqueue, times } from "./doors/rest/support.ts";

const app = useService();
const scim = () => scimClient(app.url, app.credentials.apiKey);
const scimWith = async (...acl) => scimClient(app.url, (await app.member({ acl })).key.secretKey);
const stored = async ({ id }) => (await app.admin.get(`/users/${id}`)).body;
const replace = (path, value) => ({ op: "replace", path, value });

describe("a SCIM deactivation whose request is refused", () => {
  const NOTE = /\. The user was suspended, but the rest was not stored\.$/;
  const provider = () => scimWith(allow(["PutUser", "rolegate:Offboard"]));

  describe.each([
    [
      "PUT",
      (client, { id, username }, more) => client.put(`/Users/${id}`, { userName: username, active: false, ...more }),
    ],
    [
      "PATCH",
      (client, { id }, more) => client.patch(`/Users/${id}`, { op: "Replace", value: { ...more, Active: "False" } }),
    ],
  ])("by %s", (_, send) => {
    test.each([
      ["a taken name", { userName: "admin" }, [409, "uniqueness"]],
      ["the grant guard", { externalId: "00u2" }, [403, undefined]],
      ["a value that is too long", { displayName: "x".repeat(17_000) }, [400, "invalidValue"]],
      ["the record's size", { "urn:example:User:notes": "x".repeat(390_000) }, [400, "invalidValue"]],
      ["half of a character", { displayName: "Zo\uD83D" }, [400, "invalidSyntax"]],
    ])("for %s is stored alone", async (_, more, expected) => {
      const user = await app.user({ permissions: ["Order"] });
      const reply = await send(await provider(), user, { ...more, title: "New" });
      expect([refusal(reply), reply.body.detail]).toEqual([expected, expect.stringMatching(NOTE)]);
      expect(await stored(user)).toEqual({ ...user, status: "inactive", updatedTime: expect.any(String) });
    });
  });

  test("is not stored if the caller may not make it, the tag is old, or a later operation takes it back", async () => {
    const { id } = await app.user({ permissions: ["Order"] });
    const [weak, denied] = [await scimWith(allow("PutUser")), await scimWith(allow("*"), deny("SuspendUser"))];
    const operations = [replace("active", false), replace("userName", "admin")];
    const replies = await app.storingNothing(async () => [
      await weak.patch(`/Users/${id}`, ...operations),
      await denied.patch(`/Users/${id}`, ...operations),
      await scim().put(`/Users/${id}`, { userName: "admin", active: false }, { "if-match": 'W/"old"' }),
      await scim().patch(`/Users/${id}`, ...operations, replace("active", true)),
    ]);
    expect(replies.map(({ status, body }) => [status, NOTE.test(body.detail)])).toEqual(
      [409, 409, 412, 409].map((status) => [status, false]),
    );
  });
});

describe("a SCIM group loses a member", () => {
  async function group() {
    const role = await app.role({ requiredLevel: 200 });
    return [role, await app.user({ roleIds: [role.id] }), await app.user({ roleIds: [role.id] })];
  }

  test.each([
    ["a deleted user", async () => ({ members: ["gone"] }), 400],
    ["a user whose level is too low", async () => ({ members: [(await app.user({ level: 100 })).id] }), 400],
    [
      "a user who has 40 roles",
      async () => ({
        members: [(await app.user({ roleIds: await enqueue(40, async () => (await app.role()).id) })).id],
      }),
      400,
    ],
    ["a name that is taken", async () => ({ displayName: (await app.role()).name }), 409],
    ["an unknown attribute", async () => ({ colour: "red" }), 400],
  ])("although the same PUT has %s", async (_, make, status) => {
    const [role, stayer, leaver] = await group();
    const { members = [], ...more } = await make();
    const joiner = await app.user();
    const body = { displayName: role.name, ...more, members: membersOf(joiner.id, stayer.id, ...members) };
    const reply = await scim().put(`/Groups/${role.id}`, body);
    expect([reply.status, reply.body.detail]).toEqual([
      status,
      expect.stringMatching(/1 member was removed, and the rest/),
    ]);
    expect([await scim().memberIds(role.id), (await stored(leaver)).roleIds]).toEqual([[stayer.id], []]);
  });

  test("although the removal of another is refused", async () => {
    const [role, shielded, leaver] = await group();
    const client = await scimWith(allow("*"), deny("RemoveUserRole", { userId: [shielded.id] }));
    const reply = await client.removeMembers(role.id, shielded.id, leaver.id);
    expect(reply).toMatchObject({ status: 403, body: { detail: expect.stringContaining(shielded.id) } });
    expect(await scim().memberIds(role.id)).toEqual([shielded.id]);
  });
});

test("enaio takes a role from users who have filled their records", async () => {
  const role = await app.role();
  const users = await enqueue(4, () => app.user({ roleIds: [role.id], preferences: { fill: "x".repeat(370_000) } }));
  succeeded(await enaio(app.admin).remove(...users.map(({ number }) => ({ user_id: number, group_id: role.number }))));
  expect(ok(await app.admin.get(`/roles/${role.id}`)).usersCount).toBe(0);
  expect(await scim().memberIds(role.id)).toEqual([]);
});

describe("a user whose record is full, and holds odd characters and vendor data of the wrong shape,", () => {
  const odd = { toString: 1, valueOf: 1 };
  const vendor = {
    enaio: { flags: odd, validto: { time: null, text: 5 } },
    hexonet: { acl: odd },
    tier3: { samlUserName: odd },
    rambase: { comments: [odd] },
    scim: {
      emails: [{ value: odd, type: odd }],
      phoneNumbers: [{ value: "1", type: odd }],
      addresses: [{ type: odd }],
      name: 5,
    },
  };

  async function awkwardUser() {
    const role = await app.role();
    const id = unique("awkward");
    const row = {
      id,
      username: id,
      roleIds: [role.id],
      vendor,
      email: "a@example.com",
      country: "DE",
      title: "<&\uFFFE",
    };
    expect((await imported(app.admin, jsonLines(row))).errors).toEqual([]);
    const own = app.as(ok(await app.admin.post("/api-keys", { description: "", userId: id })).secretKey);
    const fill = (length) =>
      own.put("/profile", `{"preferences":{"\\ufffd":"\\ufffd\\u0000","fill":"${"x".repeat(length)}"}}`);
    const [, bytes, limit] = /(\d+) bytes; the limit is (\d+)/.exec((await fill(400_000)).body.detail);
    ok(await fill(400_000 - (bytes - limit)));
    return [await stored({ id }), role];
  }

  const tier3 = (operation, { username }) =>
    tier3Client(app.url, app.credentials.apiKey).run(operation, { UserName: username });
  const hexonet = (command, { username }, more) =>
    hexonetClient(app.url, app.credentials.apiKey).run(command, { ROLEID: username, ...more });
  const [SUSPENDED, UNASSIGNED, DELETED] = [{ status: "inactive" }, { roleIds: [] }, { status: 404 }];

  // biome-ignore format: one row a revocation
  test.each([
    ["is suspended by REST PUT", async ({ id }) => ok(await app.admin.change(`/users/${id}`, SUSPENDED)), SUSPENDED],
    ["is suspended by REST PATCH", async ({ id }) => ok(await app.admin.patch(`/users/${id}`, SUSPENDED)), SUSPENDED],
    ["is suspended by SCIM PUT", async ({ id }) => ok(await scim().change(`/Users/${id}`, { active: false })), SUSPENDED],
    ["is suspended by SCIM PATCH", async ({ id }) => ok(await scim().patch(`/Users/${id}`, replace("active", false))), SUSPENDED],
    ["is suspended by Tier3", (user) => tier3("SuspendUser", user), SUSPENDED],
    ["is suspended by HEXONET", (user) => hexonet("UpdateRoleUser", user, { STATUS: "INACTIVE" }), SUSPENDED],
    ["is suspended by enaio", async ({ username }) => succeeded(await enaio(app.admin).changeUser(username, { locked: 1 })), SUSPENDED],
    ["is suspended by RamBase", async ({ number }) => ok(await rambase(app.admin).disableUser(number)), SUSPENDED],
    ["loses a role by REST PUT", async ({ id }) => ok(await app.admin.change(`/users/${id}`, UNASSIGNED)), UNASSIGNED],
    ["loses a role by SCIM", async ({ id }, role) => ok(await scim().removeMembers(role.id, id)), UNASSIGNED],
    ["loses a role by enaio", async ({ guid }) => succeeded(await enaio(app.admin).run("RemoveUserGroupAsc", { Flags: 1, UserGUID: guid })), UNASSIGNED],
    ["loses a role by RamBase", async ({ number }, role) => ok(await rambase(app.admin).endAssignment(role.number, number)), UNASSIGNED],
    ["is deleted by SCIM", async ({ id }) => ok(await scim().delete(`/Users/${id}`)), DELETED],
    ["is deleted by Tier3", (user) => tier3("DeleteUser", user), DELETED],
    ["is deleted by HEXONET", (user) => hexonet("DeleteRoleUser", user), DELETED],
    ["is deleted by enaio", async ({ username }) => succeeded(await enaio(app.admin).deleteUser(username)), DELETED],
  ])("%s", async (_, revoke, result) => {
    const [user, role] = await awkwardUser();
    await revoke(user, role);
    expect(await stored(user)).toMatchObject(result);
  });
});

test("a PUT may repeat a stored U+FFFD, and may not bring a new one", async () => {
  const { id } = ok(await app.admin.post("/users", '{"username":"damaged","title":"Zo\\ufffd"}'));
  const replies = await Promise.all(
    times(2, (at) => app.admin.change(`/users/${id}`, { firstName: ["Zoë", "Ren\uFFFD"][at] })),
  );
  expect(replies.map(({ status }) => status)).toEqual([200, 400]);
});
