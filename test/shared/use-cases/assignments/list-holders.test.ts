import { FIRST_CURSOR } from "../../../../shared/store/lists/cursor.ts";
import { listAssignments, listHolders } from "../../../../shared/use-cases/assignments/list-holders.ts";
import { listJuniors } from "../../../../shared/use-cases/roles/list.ts";
import { allow, ok, useService } from "../../../support/service.ts";

const app = useService();

async function everyPage(read, limit, between = async () => {}) {
  const rows = [];
  for (let cursor = FIRST_CURSOR; cursor; ) {
    const page = await read({ limit, cursor });
    rows.push(...page.items.map(({ user, role }) => `${user.id} ${role.number}`));
    cursor = page.nextCursor;
    await between(page);
  }
  return rows;
}

test("a role's direct holders come lowest level first, with their windows and their count", async () => {
  const role = await app.role();
  const senior = await app.role({ juniorIds: [role.id] });
  const high = await app.user({ roleIds: [role.id], level: 500 });
  const low = await app.user({ roleIds: [role.id], roleWindows: { [role.id]: { validTo: "2001-01-01T00:00:00Z" } } });
  await app.user({ roleIds: [senior.id] });
  expect(await listHolders(app.directory(), await app.caller(), { name: role.name }, { limit: 10 })).toMatchObject({
    total: 2,
    nextCursor: undefined,
    items: [
      { user: { id: low.id }, validTo: Date.parse("2001-01-01T00:00:00Z") },
      { user: { id: high.id }, validTo: null },
    ],
  });
});

test("paging misses nobody while those already listed are deleted", async () => {
  const [role, caller] = [await app.role(), await app.caller()];
  const users = [];
  for (let count = 0; count < 5; count++) users.push(await app.user({ roleIds: [role.id] }));
  const rows = await everyPage(
    (query) => listHolders(app.directory(), caller, { id: role.id }, query),
    2,
    async ({ items }) => {
      for (const { user } of items) ok(await app.admin.delete(`/users/${user.id}`));
    },
  );
  expect(rows).toEqual(users.map(({ id }) => `${id} ${role.number}`));
});

test("all assignments are listed once where one id starts another, and a deleted role's are not", async () => {
  const { id: organizationId } = await app.organization();
  const [admin, caller] = [app.admin.in(organizationId), await app.caller(undefined, { organizationId })];
  const gone = await app.role({}, admin);
  app.time = Date.now();
  for (const id of ["a-", "ab", "a", "b"]) {
    const roleIds = id === "ab" ? [] : ["network-manager", gone.id, "server-administrator"];
    ok(await admin.put(`/users/${id}`, { username: id, roleIds }));
  }
  ok(await admin.delete(`/roles/${gone.id}`));
  for (const limit of [1, 3, 10]) {
    const rows = await everyPage((query) => listAssignments(app.directory(), caller, query), limit);
    expect(rows).toEqual(["a 2", "a 12", "a- 2", "a- 12", "b 2", "b 12"]);
  }
});

test("a page of holders, and one user's assignments, read no list of users", async () => {
  const [role, caller] = [await app.role(), await app.caller()];
  const { number } = await app.user({ roleIds: [role.id] });
  const indexes = [];
  const directory = app.directory((client) =>
    client.middlewareStack.add((next) => (call) => {
      indexes.push(call.input.IndexName);
      return next(call);
    }),
  );
  const pages = [
    await listHolders(directory, caller, { id: role.id }, { limit: 1 }),
    await listAssignments(directory, caller, { limit: 1, users: [number, 0] }),
  ];
  expect(pages).toMatchObject([{ total: 1 }, { total: 1 }]);
  expect(new Set(indexes)).toEqual(new Set([undefined]));
});

test("the right to a role shows neither its holders nor its juniors", async () => {
  const junior = await app.role();
  const { id } = await app.role({ juniorIds: [junior.id] });
  const callerWith = async (entry) => app.caller((await app.member({ acl: [entry] })).key.secretKey);
  const [reader, lister] = [
    await callerWith(allow("GetRole", { roleId: [id] })),
    await callerWith(allow("GetUserCollection")),
  ];
  await expect(listHolders(app.directory(), reader, { id }, { limit: 1 })).rejects.toThrow("GetUserCollection");
  await expect(listHolders(app.directory(), lister, { id }, { limit: 1 })).rejects.toThrow("GetRole");
  await expect(listJuniors(app.directory(), reader, { id })).rejects.toThrow("GetRole");
  expect(await listJuniors(app.directory(), await app.caller(), { id })).toMatchObject([{ id: junior.id }]);
});
