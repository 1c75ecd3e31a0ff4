import { PutCommand } from "@aws-sdk/lib-dynamodb";
import { LIMITS } from "../../../../shared/model/limits.ts";
import { toStamp } from "../../../../shared/model/stamp.ts";
import { toItem } from "../../../../shared/store/table/item.ts";
import { key } from "../../../../shared/store/table/keys.ts";
import { allow, ok, unique, useService } from "../../../support/service.ts";
import { EDITS_USERS, MINUTE, useSenders } from "./support.ts";

const app = useService();
const { administrator, sender, senderWith, userNamed, roleNamed } = useSenders(app);

async function storeItem(at, document) {
  const { client, name } = app.directory().store.table;
  await client.send(new PutCommand({ TableName: name, Item: toItem(at, document, { revision: "1" }) }));
}

const storeVersions = (username, versions) =>
  storeItem(key.fieldVersions("root", "user", username), { fields: {}, roles: [], ...versions });

describe("a revocation is stored", () => {
  test("when the field versions are full, and grants that were void stay so", async () => {
    const [admin, role] = [await administrator(), await app.role()];
    const { username } = await app.user();
    const held = { stamp: toStamp({ time: app.time - 5 * MINUTE, id: "x" }), value: false };
    const roles = [{ name: role.name, held }];
    const markBytes = JSON.stringify({ name: "".padEnd(255), held }).length + 1;
    const room = 409_600 - 200 - JSON.stringify(roles).length;
    for (let at = 0; at < Math.floor(room / markBytes); at++) roles.push({ name: `${at}`.padEnd(255, "x"), held });
    await storeVersions(username, { roles });
    const id = "€".repeat(200);
    expect(await admin.statusOf(0, "user.deactivate", { username }, { id })).toBe("applied");
    expect(await admin.statusOf(-6, "role.assign", { username, role: role.name })).toBe("skipped");
    expect(await userNamed(username)).toMatchObject({ status: "inactive", roleIds: [] });
  });

  test("when what newer commands have set has grown too large to be carried", async () => {
    const [admin, { user, client }] = [await administrator(), await app.member()];
    const { username } = user;
    const stamp = toStamp({ time: app.time, id: "x" });
    const roles = Array.from({ length: 300 }, (_, at) => ({
      name: `${at}`.padEnd(255, "x"),
      held: { stamp, value: false },
    }));
    await storeVersions(username, { roles });
    await admin.send(0, "user.upsert", { username, title: "back", preferences: {} });
    ok(await client.put("/profile", { preferences: { filler: "x".repeat(375_000) } }));
    expect(await admin.statusOf(-1, "user.delete", { username })).toBe("applied");
    expect([(await client.get("/profile")).status, (await userNamed(username)).title]).toEqual([401, "back"]);
  });

  test("because no command gives a user more roles than a deletion can take", async () => {
    const admin = await administrator();
    const roles = [];
    while (roles.length <= LIMITS.rolesPerUser) roles.push(await app.role());
    const { username } = await app.user({ roleIds: roles.slice(1).map(({ id }) => id) });
    const { status, reason } = await admin.send(0, "role.assign", { username, role: roles[0].name });
    expect([status, reason]).toEqual(["failed", "roles: a user may hold at most 40 roles"]);
    expect(await admin.statusOf(0, "user.delete", { username })).toBe("applied");
  });

  test("for a sender with rolegate:Offboard, who covers nothing", async () => {
    const hr = await sender({
      permissions: ["SuspendUser", "DeleteUser", "RemoveUserRole", "DeleteRole", "rolegate:Offboard"],
    });
    const role = await app.role({ acl: [allow("Wire")] });
    const { username } = await app.user({ permissions: ["Own"], roleIds: [role.id] });
    await hr.send(0, "role.unassign", { username, role: role.name });
    await hr.send(0, "user.deactivate", { username });
    expect(await userNamed(username)).toMatchObject({ status: "inactive", roleIds: [] });
    await hr.send(0, "user.delete", { username });
    expect(await hr.send(0, "role.delete", { name: role.name })).toMatchObject({ status: "applied", reason: null });
    expect([await userNamed(username), await roleNamed(role.name)]).toEqual([undefined, undefined]);
  });

  test("when a less privileged caller has renamed a role that its list keeps", async () => {
    const [admin, { client }] = [await administrator(), await app.member({ permissions: ["GetRole", "PutRole"] })];
    const [kept, dropped] = [await app.role(), await app.role()];
    const { username } = await app.user({ roleIds: [kept.id, dropped.id] });
    ok(await client.change(`/roles/${kept.id}`, { name: unique("renamed") }));
    const { status, reason } = await admin.send(0, "user.upsert", { username, roles: [kept.name], title: "moved" });
    expect([status, reason]).toEqual(["pending", expect.stringMatching(/^What takes access away was stored/)]);
    expect(await userNamed(username)).toMatchObject({ roleIds: [kept.id], title: null });
  });

  test("when the record has no room for the rest", async () => {
    const [admin, { user, client }] = [await administrator(), await app.member({ permissions: ["A"] })];
    const { username } = user;
    ok(await client.put("/profile", { preferences: { filler: "x".repeat(375_000) } }));
    const data = { username, status: "inactive", permissions: [], description: "x".repeat(60_000) };
    const { status, reason } = await admin.send(0, "user.upsert", data);
    expect([status, reason]).toEqual(["failed", expect.stringMatching(/^The user was suspended.*the limit is/)]);
    expect(await userNamed(username)).toMatchObject({ status: "inactive", permissions: [], description: null });
  });

  test("when its end lies before a start that has been moved forward", async () => {
    const [admin, validFrom] = [await administrator(), new Date(app.time - MINUTE).toISOString()];
    const { username } = await app.user({ permissions: ["A"], validFrom });
    expect(await admin.statusOf(0, "user.upsert", { username, validTo: "2025-01-01T00:00:00Z" })).toBe("applied");
    expect((await app.admin.check(username, "A")).decision).toBe(false);
  });

  test("for the roles that exist, while it waits for another", async () => {
    const [admin, role] = [await administrator(), await app.role()];
    const { username } = await app.user({ roleIds: [role.id] });
    expect(await admin.send(0, "role.unassign", { username, roles: ["unknown", role.name] })).toMatchObject({
      status: "pending",
      reason: 'The other roles were taken away. There is no role "unknown".',
    });
    expect((await userNamed(username)).roleIds).toEqual([]);
  });
});

test("a stamp without a sender overtakes anybody's older revocation", async () => {
  const [admin, { username }] = [await administrator(), await app.user()];
  await storeVersions(username, { fields: { status: toStamp({ time: app.time + MINUTE, id: "x" }) } });
  expect(await admin.statusOf(0, "user.deactivate", { username })).toBe("skipped");
});

test("a rebuilding that the first release left pending is finished", async () => {
  const [admin, role, username, id] = [await administrator(), await app.role(), unique("back"), unique("event")];
  const [deleted, upserted] = [-3, -2].map((minutes) => toStamp({ time: app.time + minutes * MINUTE, id: "x" }));
  await storeVersions(username, {
    deleted,
    upserted,
    fields: { title: upserted },
    carried: { id: "u-back", name: username, values: { title: "back" } },
    roles: [{ name: role.name, held: { stamp: upserted, value: true, roleNumber: role.number } }],
  });
  const sender = `root#${(await app.caller()).identity.user.number}`;
  const times = { time: app.time - 3 * MINUTE, createdAt: app.time, updatedAt: app.time };
  const state = { status: "pending", reason: null, repairs: [{ type: "user.restore", username }] };
  const receipt = { organizationId: "root", id, sender, fingerprint: "f", type: "user.delete", revision: "1" };
  await storeItem(key.command("root", id, sender), { ...receipt, ...times, ...state });
  expect(await admin.statusOf(-3, "user.delete", { username }, { id })).toBe("applied");
  expect(await userNamed(username)).toMatchObject({ id: "u-back", title: "back", roleIds: [role.id] });
});

describe("an upsert that suspends", () => {
  test.each([
    [{ roles: ["gone"] }, "pending", /There is no role "gone"/],
    [{ permissions: ["*"] }, "failed", /grant guard/],
  ])("stores the suspension alone when %j cannot be stored", async (rest, status, cause) => {
    const [hr, { username }] = [await sender({ permissions: EDITS_USERS }), await app.user()];
    const run = await hr.queue(0, "user.upsert", { username, status: "inactive", title: "left", ...rest });
    for (const receipt of [await run(), await run()]) {
      expect(receipt).toMatchObject({ status, reason: expect.stringMatching(cause) });
      expect(receipt.reason).toMatch(/^The user was suspended, but the rest was not stored/);
    }
    expect(await userNamed(username)).toMatchObject({ status: "inactive", title: null, permissions: [] });
  });

  test("stores nothing if the sender may not suspend, or has lifted it since", async () => {
    const hr = await sender({ permissions: EDITS_USERS });
    const [boss, back] = [await app.user({ permissions: ["Wire"] }), await app.user()];
    await hr.send(0, "user.upsert", { username: back.username, status: "active" });
    for (const { username } of [boss, back]) {
      const { reason } = await hr.send(-1, "user.upsert", { username, status: "inactive", permissions: ["*"] });
      expect([reason, (await userNamed(username)).status]).toEqual([expect.stringMatching(/^Refused/), "active"]);
    }
  });
});

describe("a refusal is the same whether or not the name exists", () => {
  const COMMANDS = (username, name) => [
    ["user.upsert", { username, status: "inactive" }],
    ["user.deactivate", { username }],
    ["user.delete", { username }],
    ["role.upsert", { name }],
    ["role.delete", { name }],
    ["role.assign", { username, role: name }],
    ["role.unassign", { username, role: name }],
  ];
  const emptyKey = async () =>
    senderWith(ok(await app.admin.post("/api-keys", { description: "empty", acl: [] })).secretKey);
  const scoped = async () =>
    sender({
      acl: [
        allow("PutUser", { userId: ["${subject.id}"] }),
        allow(["AddUserRole", "RemoveUserRole", "PutRole"], { roleId: [(await app.role()).id] }),
      ],
    });

  test.each([
    ["a key without permissions", emptyKey],
    ["permissions for other records", scoped],
  ])("with %s", async (_, makeSender) => {
    const { send } = await makeSender();
    const answers = async (...names) => {
      const receipts = [];
      for (const [type, data] of COMMANDS(...names)) receipts.push(await send(0, type, data));
      return receipts.map(({ status, reason }) => [status, reason]);
    };
    const known = await answers((await app.user()).username, (await app.role()).name);
    expect(known).toEqual(Array(7).fill(["failed", expect.stringMatching(/lacks the permission/)]));
    expect(await answers(unique("nobody"), unique("nothing"))).toEqual(known);
  });

  test("but a permission for a role that is yet to be made lets the command wait", async () => {
    const lead = await sender({ acl: [allow("AddUserRole", { roleId: ["to-come"] })] });
    expect(await lead.statusOf(0, "role.assign", { username: (await app.user()).username, role: "later" })).toBe(
      "pending",
    );
  });
});

test("commands set the externalId of a user and of a role", async () => {
  const [admin, name] = [await administrator(), unique("linked")];
  await admin.send(0, "user.upsert", { username: name, externalId: "u-1" });
  await admin.send(0, "role.upsert", { name, externalId: "r-1" });
  expect([(await userNamed(name)).externalId, (await roleNamed(name)).externalId]).toEqual(["u-1", "r-1"]);
});
