import { LIMITS } from "../../../../shared/model/limits.ts";
import { rambase } from "../../../support/rambase.ts";
import { ok, useService } from "../../../support/service.ts";

const app = useService();
const NAMES = ["Sales", "sales lead", "O'Neil & Co", "Édition", "007"];
const CUSTOM = "RoleId ge 100000";
let door;
let users;

beforeAll(async () => {
  door = rambase(app.admin, (await app.organization({ id: "shop" })).id);
  for (const [index, name] of NAMES.entries())
    ok(await door.createRole({ name, requiredUserLevel: index < 2 ? 200 : 100 }));
  users = [];
  for (const username of ["ada", "bo", "cy"])
    users.push(ok(await door.createUser({ username, name: username })).user.userId);
  for (const userId of users) ok(await door.assign(100000, userId));
  ok(await door.assign(100001, users[1], { validFrom: "2990-01-01", validTo: "2990-12-31" }));
});

const names = async (query) => (await door.all("roles", query)).map(({ name }) => name);
const follow = async (link) => ok(await app.admin.get(link.slice(app.url.length)));

test.each([
  ["Name eq 'SALES'", ["Sales"]],
  ["name EQ 'E\u0301dition'", ["Édition"]],
  ["Name eq 'O''Neil & Co'", ["O'Neil & Co"]],
  ["Name in ('007', 'Sales', 'none', 'sales')", ["Sales", "007"]],
  ["Name eq '7'", []],
  ["Name eq 'Sales' or RoleId eq 100004", ["Sales", "007"]],
  ["RoleId gt 100000 and RoleId lt '100002'", ["sales lead"]],
  ["RoleId ge 100003 or RoleId le 100000 and RequiredUserLevel ne 100", ["Sales", "Édition", "007"]],
  ["(RoleId ge 100003 or RoleId le 100000) and RequiredUserLevel ne 100", ["Sales"]],
  ["startswith(Name,'sal') and not endswith(Name,'LEAD')", ["Sales"]],
  ["substringof('neil',Name) eq true or substringof(Name,'00')", ["O'Neil & Co", "007"]],
  [`${CUSTOM} and substringof('l',Name) eq false and Description eq null`, ["Édition", "007"]],
])("$filter=%s", async ($filter, expected) => {
  expect(await names({ $filter, $top: "2" })).toEqual(expected);
});

test.each([
  ["Username eq 'BO'", [1]],
  ["Email in ('cy@example.com','ada@example.com')", [0, 2]],
  ["Authentication/Username ne 'bo' and Status eq 4", [0, 2]],
])("users with %s", async ($filter, expected) => {
  expect((await door.all("users", { $filter })).map(({ userId }) => users.indexOf(userId))).toEqual(expected);
});

test("assignments are listed for a role and across roles, whatever the size of a page", async () => {
  const pairs = async (path, query = {}) =>
    (await door.all(path, query)).map(({ user, role }) => `${users.indexOf(user.userId)}:${role.roleId - 100000}`);
  for (const $top of ["1", "2", "80"]) {
    expect(await pairs("roles/user-assignments", { $top })).toEqual(["0:0", "1:0", "1:1", "2:0"]);
    expect(await pairs("roles/100000/user-assignments", { $top })).toEqual(["0:0", "1:0", "2:0"]);
    expect(await pairs("roles/user-assignments", { $top, $filter: `UserId in (${users[1]},7)` })).toEqual([
      "1:0",
      "1:1",
    ]);
  }
  expect(await pairs("roles/100001/user-assignments", { $filter: `UserId in (${users})` })).toEqual(["1:1"]);
  for (const $filter of [
    "Status eq 3",
    "ValidTo lt 2991-01-01",
    "ValidTo ne null",
    "ValidFrom eq datetime'2990-01-01'",
  ]) {
    expect(await pairs("roles/user-assignments", { $filter })).toEqual(["1:1"]);
  }
});

test("$orderby sorts across pages, and $select picks fields", async () => {
  const query = { $filter: CUSTOM, $orderby: "RequiredUserLevel DESC, name", $top: "2", $select: "Name,unknown" };
  const sorted = ["Sales", "sales lead", "007", "O'Neil & Co", "Édition"];
  expect(await door.all("roles", query)).toEqual(sorted.map((name) => ({ name })));
});

test("a page has 10 items unless $top says otherwise, and its links keep the query", async () => {
  const all = await names({});
  expect(ok(await door.get("roles")).roles).toHaveLength(10);
  const { roles, paging } = ok(await door.get("roles", { $top: "4", $skip: "4", $inlinecount: "allpages" }));
  expect(roles.map(({ name }) => name)).toEqual(all.slice(4, 8));
  expect(paging).toMatchObject({ position: 4, total: 14 });
  for (const [link, start] of Object.entries({ firstPage: 0, previousPage: 0, nextPage: 8, lastPage: 12 })) {
    const page = await follow(paging[link]);
    expect([page.paging.position, page.roles.map(({ name }) => name)]).toEqual([start, all.slice(start, start + 4)]);
  }
  expect(Object.keys((await follow(paging.lastPage)).paging)).not.toContain("nextPageKey");
  expect(await names({ $skip: "11", $top: "2" })).toEqual(all.slice(11));
  expect(ok(await door.get("roles", { $filter: CUSTOM, $top: "1", $inlinecount: "allpages" })).paging.total).toBe(5);
});

test("domain values are listed, and described on request", async () => {
  const levels = await door.all("domain-values/applicable-values", { object: "role", field: "RequiredUserLevel" });
  expect(levels.map(Object.values).join(" ")).toBe("100,Portal user 200,User 400,Partner 500,Administrator");
  expect((await door.get("domain-values/applicable-values", { object: "Role" })).status).toBe(404);
  const query = { $showDomainDescriptions: "True", $select: "status,requiredUserLevel" };
  expect(ok(await door.get("roles/100000", query)).role).toEqual({
    status: 4,
    statusDescription: "Active",
    requiredUserLevel: 200,
    requiredUserLevelDescription: "User",
  });
});

test.each([
  ["roles?$top=81", "$top: must be from 1 to 80"],
  ["roles/2/duties?$top=201", "$top: must be from 1 to 200"],
  ["roles?$top=0", "$top: must be from 1"],
  ["roles?$skip=-1", "$skip: must be a whole number"],
  ["roles?$top=1&$TOP=2", "given twice"],
  ["roles?$pageKey=abc", "$pageKey: must be the nextPageKey"],
  ["roles?$pageKey=1.abc", "$pageKey: is not a cursor"],
  ["roles/2/duties?$pageKey=1.abc", "$pageKey: belongs to another list"],
  ["roles?$filter=Secret eq 1", '"Secret" is not one of RoleId'],
  ["roles?$filter=Name eq 007", "must be compared with text in single quotes"],
  ["roles?$filter=RoleId eq 'x'", "must be compared with a whole number"],
  ["roles?$filter=startswith(RoleId,'1')", "startswith needs text"],
  ["roles?$filter=Name eq 'a' xor", '"xor" at character 13'],
  ["roles?$filter=Name eq '%E9'", "UTF-8"],
  ["roles?$orderby=Name up", "$orderby: must be a list of fields"],
  ["roles?$inlinecount=yes", "allpages or none"],
  ["roles?$format=jsonstream", "$format: must be json, xml or html"],
  ["roles?$lang=norwegian", "$lang: must be a language code"],
  ["roles?$useMinimumVersion=new", "$useMinimumVersion: must be a whole number"],
  ["roles?$showDomainDescriptions=maybe", "true or false"],
  ["roles?$db=", "$db: must not be empty"],
  ["roles?db=shop", '"db" is not known'],
  ["roles?=json", "single quotes"],
])("%s is refused", async (path, cause) => {
  const { status, body } = await app.admin.get(`/system/${path}`);
  expect([status, body.message]).toEqual([400, expect.stringContaining(cause)]);
});

test("past what one call may read, a search goes on by its page key, and a sort is refused", async () => {
  const { id } = await app.organization();
  const large = rambase(app.admin, id);
  // DynamoDB ends a page of a query at 1 MB.
  const preferences = { filler: "x".repeat(300_000) };
  for (let count = 0; count < 6; count++) await app.user({ preferences }, app.admin.in(id));
  const last = await app.user({ roleIds: ["dns-manager"] }, app.admin.in(id));
  const usual = LIMITS.listRecords;
  try {
    Object.assign(LIMITS, { listRecords: 2 });
    const query = { $filter: "RoleId eq 8" };
    const first = ok(await large.get("roles/user-assignments", query));
    expect(first).toMatchObject({ userAssignments: [], paging: { nextPageKey: expect.any(String) } });
    expect(await large.all("roles/user-assignments", query)).toMatchObject([{ user: { userId: last.number } }]);
    expect((await large.get("users", { $orderby: "Name" })).body.message).toContain("Leave out $orderby");
  } finally {
    Object.assign(LIMITS, { listRecords: usual });
  }
});
