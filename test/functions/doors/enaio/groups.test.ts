import { wholeList } from "../../../../functions/doors/enaio/jobs/job.ts";
import { Parameters } from "../../../../functions/doors/enaio/jobs/parameters.ts";
import { CODES, enaio, itemsOf, succeeded } from "../../../support/enaio.ts";
import { allow, deny, ok, unique, useService } from "../../../support/service.ts";

const app = useService();
let jobs;
beforeAll(() => {
  jobs = enaio(app.admin);
});

const pair = (user, role) => ({ user_id: user.number, group_id: role.number });
const rolesOf = async (user) => ok(await app.admin.get(`/users/${user.id}`)).roleIds;
const countOf = async (role) => ok(await app.admin.get(`/roles/${role.id}`)).usersCount;
async function several(count, make) {
  const made = [];
  while (made.length < count) made.push(await make());
  return made;
}

test("a group is a role, and the list has the built-in ones too", async () => {
  const given = { name: "R&D <1>", description: "a\nb", profil: "104" };
  const { item } = succeeded(await jobs.createGroup({ ...given, id: 0, osguid: "" }));
  const role = ok(await app.admin.get("/roles")).find(({ name }) => name === given.name);
  expect(item).toEqual({ ...given, id: String(role.number), osguid: role.guid.replaceAll("-", "").toUpperCase() });
  const { items, GroupList } = await jobs.listGroups();
  expect(items).toEqual(expect.arrayContaining([item, expect.objectContaining({ id: "9", profil: "0" })]));
  expect((await jobs.run("GetGroupList", { OutputUnicode: 1 })).utfGroupList).toBe(GroupList);
});

test.each([
  [{ name: "account viewer" }, "duplicate"],
  [{ description: "no name" }, "missing"],
  [{ name: "a", profil: "x" }, "invalid"],
  [{ name: "a", members: "x" }, "invalid"],
])("CreateGroup refuses %j as %s", async (attributes, code) => {
  expect((await app.storingNothing(() => jobs.createGroup(attributes))).returnCode).toBe(CODES[code]);
});

test("an association by GUIDs acts on decisions, and repeating it changes nothing", async () => {
  const [user, role] = [await app.user(), await app.role({ acl: [allow("Scan")] })];
  const association = { osuid: user.guid.replaceAll("-", "").toUpperCase(), osgid: `{${role.guid}}` };
  for (const [job, decision] of [
    [jobs.add, true],
    [jobs.remove, false],
  ]) {
    succeeded(await job(association, pair(user, role)));
    expect((await app.admin.check(user.id, "Scan")).decision).toBe(decision);
    await app.storingNothing(async () => succeeded(await job(association)));
  }
});

test("adding a member again keeps the window, and says so", async () => {
  const role = await app.role();
  const user = await app.user({ roleIds: [role.id], roleWindows: { [role.id]: { validTo: "2020-01-01T00:00:00Z" } } });
  expect((await app.storingNothing(() => jobs.add(pair(user, role)))).message).toMatch(/limited time/);
});

test("40 associations of 15 users are stored at once, counted and audited; more are refused", async () => {
  const [users, roles] = [await several(16, app.user), await several(4, app.role)];
  const all = roles.flatMap((role) => users.slice(0, 15).map((user) => pair(user, role)));
  for (const tooMany of [all.slice(0, 41), users.map((user) => pair(user, roles[0]))]) {
    expect((await app.storingNothing(() => jobs.add(...tooMany))).returnCode).toBe(CODES.tooLarge);
  }
  succeeded(await jobs.add(...all.slice(10, 50)));
  expect(await Promise.all(roles.map(countOf))).toEqual([5, 15, 15, 5]);
  expect(await rolesOf(users[0])).toEqual(roles.slice(1).map(({ id }) => id));
  const audited = (await app.audit()).slice(-15).map(({ type, door, target }) => `${type} ${door} ${target.id}`);
  expect(audited.toSorted()).toEqual(users.slice(0, 15).map(({ id }) => `user.updated enaio ${id}`));
  succeeded(await jobs.remove(...all.slice(0, 40)));
  expect(await Promise.all(roles.map(countOf))).toEqual([0, 0, 5, 5]);
});

test.each([
  ["an unknown user", (good) => ({ ...good, user_id: 999_999 }), "unknownUser"],
  ["an unknown group", (good) => ({ ...good, group_id: 999_999 }), "unknownGroup"],
  ["no group", ({ user_id }) => ({ user_id }), "missing"],
  ["keys of two groups", (good) => ({ ...good, osgid: "A".repeat(32) }), "invalid"],
  [
    "a level too high",
    async (good) => ({ ...good, group_id: (await app.role({ requiredLevel: 500 })).number }),
    "invalid",
  ],
])("one association with %s stops all", async (_, spoil, code) => {
  const role = await app.role();
  const associations = [pair(await app.user(), role), await spoil(pair(await app.user(), role))];
  expect((await app.storingNothing(() => jobs.add(...associations))).returnCode).toBe(CODES[code]);
});

test("users who are too large for one transaction are refused together, and accepted apart", async () => {
  const role = await app.role();
  const users = await several(3, () => app.user({ preferences: { text: "x".repeat(350_000) } }));
  const associations = users.map((user) => pair(user, role));
  expect((await jobs.add(...associations)).returnCode).toBe(CODES.tooLarge);
  expect(await countOf(role)).toBe(0);
  succeeded(await jobs.add(...associations.slice(1)));
  for (const { id } of users) ok(await app.admin.delete(`/users/${id}`));
});

test("Flags 1 takes a user out of every group, or out of none where one is denied", async () => {
  const role = await app.role();
  const user = await app.user({ roleIds: [role.id, "account-administrator"] });
  const { client } = await app.member({ acl: [allow("*"), deny("mng.RemoveUserGroupAsc", { roleId: [role.id] })] });
  const leave = (door, UserGUID = user.guid) => door.run("RemoveUserGroupAsc", { Flags: 1, UserGUID });
  expect((await app.storingNothing(() => leave(enaio(client)))).returnCode).toBe(CODES.forbidden);
  expect((await leave(jobs, role.guid)).returnCode).toBe(CODES.unknownUser);
  succeeded(await leave(jobs));
  expect([await rolesOf(user), await countOf(role)]).toEqual([[], 0]);
  ok(await app.admin.delete(`/users/${ok(await client.get("/profile")).id}`));
});

test("the grant guard judges each association, and supervisor", async () => {
  const [user, held] = [await app.user(), await app.role({ acl: [allow("Scan")] })];
  const door = enaio((await app.member({ acl: [allow(["mng.AddUserGroupAsc", "PostUser", "Scan"])] })).client);
  const results = await app.storingNothing(async () => [
    await door.add(pair(user, held), pair(user, { number: 9 })),
    await door.createUser({ benutzer: unique("user"), supervisor: -1 }),
    await door.remove(pair(user, held)),
  ]);
  expect(results.map(({ returnCode }) => returnCode)).toEqual(Array(3).fill(CODES.forbidden));
  succeeded(await door.add(pair(user, held)));
});

test("no job takes away the last administrator, nor the last two at once", async () => {
  const [admin] = ok(await app.admin.get("/users?filter=username:admin"));
  const others = await several(2, () => app.user({ roleIds: ["account-administrator"] }));
  const strip = (...users) => jobs.remove(...users.map((user) => pair(user, { number: 9 })));
  succeeded(await strip(...others));
  succeeded(await jobs.add(pair(others[0], { number: 9 })));
  expect((await app.storingNothing(() => strip(admin, others[0]))).returnCode).toBe(CODES.conflict);
  succeeded(await strip(others[0]));
  const results = await app.storingNothing(async () => [
    await jobs.changeUser("admin", { supervisor: 0 }),
    await jobs.changeUser("admin", { locked: 1 }),
    await jobs.deleteUser("admin"),
    await jobs.run("RemoveUserGroupAsc", { Flags: 1, UserGUID: admin.guid }),
  ]);
  expect(results.map(({ returnCode }) => returnCode)).toEqual(Array(4).fill(CODES.conflict));
});

test("jobs that race lose no association", async () => {
  const [users, roles] = [await several(2, app.user), await several(4, app.role)];
  await Promise.all(roles.map(async (role) => succeeded(await jobs.add(...users.map((user) => pair(user, role))))));
  for (const user of users) expect((await rolesOf(user)).toSorted()).toEqual(roles.map(({ id }) => id));
  expect(await Promise.all(roles.map(countOf))).toEqual([2, 2, 2, 2]);
});

describe("a list of several pages", () => {
  const listOf = (total, name) =>
    wholeList(
      new Parameters([]),
      "User",
      async ({ limit, cursor }) => {
        const start = Number(cursor) || 0;
        const items = Array.from({ length: Math.min(limit, total - start) }, (_, at) => start + at);
        return { items, total, nextCursor: start + limit < total ? String(start + limit) : undefined };
      },
      (id) => ({ id: String(id), name }),
    );

  test("is given whole", async () => {
    const ids = itemsOf((await listOf(10_000, "")).documents.UserList).map(({ id }) => Number(id));
    expect(ids).toEqual([...Array(10_000).keys()]);
  });

  test.each([
    [10_001, 0],
    [2_000, 2_000],
  ])("is refused with %i records of %i characters", async (total, length) => {
    await expect(listOf(total, "x".repeat(length))).rejects.toMatchObject({ code: "too-large" });
  });
});
