import { jest } from "@jest/globals";
import { PLAN_LIMIT } from "../../../../shared/use-cases/assignments/plan-holders.ts";
import { GROUP, membersOf, patchOf, refusal, scimClient } from "../../../support/scim.ts";
import { allow, deny, ok, unique, useService } from "../../../support/service.ts";

const app = useService();
let scim;
let [a, b, c, d] = [];
const newUsers = async (count) => {
  const ids = [];
  while (ids.length < count) ids.push((await app.user()).id);
  return ids;
};
const newGroup = (...ids) => scim.createGroup(unique("group"), { members: membersOf(...ids) });
const clientWith = async (...acl) => scimClient(app.url, (await app.member({ acl })).key.secretKey);

beforeAll(async () => {
  scim = scimClient(app.url, app.credentials.apiKey);
  [a, b, c, d] = await newUsers(4);
});

test("a group is a role, and its members hold it", async () => {
  const { status, body, headers } = await scim.post("/Groups", {
    schemas: [GROUP],
    displayName: "Refunders",
    externalId: "g-1",
    members: [{ value: a, display: "x", $ref: null }],
  });
  expect([status, headers.location]).toEqual([201, body.meta.location]);
  expect(body).toMatchObject({
    schemas: [GROUP],
    displayName: "Refunders",
    externalId: "g-1",
    members: [{ value: a, type: "User", $ref: `${app.url}/scim/v2/Users/${a}` }],
  });
  expect(ok(await scim.get(`/Groups/${body.id}`))).toEqual(body);
  expect(ok(await app.admin.change(`/roles/${body.id}`, { acl: [allow("Refund")] })).vendor).toEqual({
    scim: { externalId: "g-1" },
  });
  expect((await app.admin.check(a, "Refund")).decision).toBe(true);
  expect(refusal(await scim.post("/Groups", { displayName: "REFUNDERS" }))).toEqual([409, "uniqueness"]);
  expect(
    refusal(await scim.post("/Groups", { displayName: "Refunders", externalId: "g-1", members: membersOf(a) })),
  ).toEqual([409, "uniqueness"]);
  expect((await scim.delete(`/Groups/${body.id}`)).status).toBe(204);
  expect((await app.admin.check(a, "Refund")).decision).toBe(false);
  expect((await scim.delete("/Groups/dns-manager")).status).toBe(409);
});

test.each([
  ["Remove with a list", () => [{ op: "Remove", path: "members", value: [{ $ref: null, value: b }] }], () => [a, c]],
  ["remove with an empty list", () => [{ op: "remove", path: "members", value: [] }], () => [a, b, c]],
  ["remove with a filter", () => [{ op: "remove", path: `Members[VALUE eq "${a}" or value eq "${c}"]` }], () => [b]],
  ["remove of strangers", () => [{ op: "remove", path: "members", value: membersOf(d, "nobody") }], () => [a, b, c]],
  ["remove of all", () => [{ op: "remove", path: "members" }], () => []],
  [
    "Add, of a member too",
    () => [{ op: "Add", path: `${GROUP}:members`, value: membersOf(a, d, d) }],
    () => [a, b, c, d],
  ],
  ["add without a path", () => [{ op: "add", value: { members: membersOf(d) } }], () => [a, b, c, d]],
  ["replace", () => [{ op: "replace", path: "members", value: membersOf(c, d) }], () => [c, d]],
  [
    "several in order",
    () => [
      { op: "add", path: "members", value: membersOf(d) },
      { op: "remove", path: "members" },
      { op: "add", path: "members", value: membersOf(a, b) },
      { op: "remove", path: `members[value eq "${a}"]` },
    ],
    () => [b],
  ],
])("a group of three takes %s, and takes it again without a change", async (_, operations, expected) => {
  const { id } = await newGroup(a, b, c);
  expect((await scim.patch(`/Groups/${id}`, ...operations())).status).toBe(204);
  expect(await scim.memberIds(id)).toEqual(expected());
  app.calls.length = 0;
  expect((await scim.patch(`/Groups/${id}`, ...operations())).status).toBe(204);
  expect(app.calls.filter(({ input }) => input.TransactItems)).toEqual([]);
});

test("a request with one wrong part stores nothing", async () => {
  const { id } = await newGroup(a);
  const rename = { op: "replace", path: "displayName", value: "renamed" };
  const add = (...value) => ({ op: "add", path: "members", value });
  const cases = [
    [[rename, add(...membersOf(b, "nobody"))], 400, "invalidValue"],
    [[add({ value: b, type: "Group" })], 400, "invalidValue"],
    [
      [{ op: "remove", path: "members", value: Array.from({ length: 25_001 }, (_, at) => `u${at}`) }],
      400,
      "invalidValue",
    ],
    [[add({ display: "no id" })], 400, "invalidValue"],
    [[add({ value: b }), { ...rename, value: "DNS Manager" }], 409, "uniqueness"],
    [[add({ value: b }), { op: "remove", path: "displayName" }], 400, "mutability"],
    [[{ op: "replace", value: { id: "other" } }], 400, "mutability"],
    [[{ op: "replace", path: `members[value eq "${a}"].value`, value: b }], 400, "mutability"],
    [[{ op: "remove", path: 'members[value sw "usr"]' }], 400, "invalidFilter"],
    [[{ op: "remove" }], 400, "noTarget"],
  ];
  await app.storingNothing(async () => {
    for (const [operations, ...expected] of cases)
      expect(refusal(await scim.patch(`/Groups/${id}`, ...operations))).toEqual(expected);
    expect((await scim.post("/Groups", { displayName: "new", members: membersOf(a, "nobody") })).body.detail).toBe(
      'members: "nobody": is no user\'s id',
    );
    expect((await scim.post("/Groups", { members: [] })).body.detail).toBe("displayName: is required");
  });
});

test("PUT and PATCH keep the role's access and each member's window", async () => {
  const role = await app.role({
    description: "text",
    acl: [allow("A")],
    juniorIds: ["dns-manager"],
    allowedIps: ["8.8.8.8"],
    requiredLevel: 200,
  });
  const roleWindows = { [role.id]: { validFrom: null, validTo: "2001-01-01T00:00:00Z" } };
  const user = await app.user({ roleIds: [role.id], roleWindows });
  const path = `/Groups/${role.id}`;
  await app.storingNothing(async () => ok(await scim.change(path, {})));
  ok(await scim.patch(path, { op: "replace", value: { id: role.id, displayName: "Once" } }));
  ok(await scim.addMembers(role.id, user.id));
  const put = ok(await scim.put(path, { displayName: "Twice", members: membersOf(user.id, a) }));
  expect(ok(await scim.get(path)).meta).toEqual(put.meta);
  expect(ok(await scim.put(path, { displayName: "Twice" })).members).toBeUndefined();

  const after = ok(await app.admin.get(`/roles/${role.id}`));
  expect(after).toEqual({ ...role, name: "Twice", usersCount: 2, updatedTime: after.updatedTime });
  expect(ok(await app.admin.get(`/users/${user.id}`)).roleWindows).toEqual(roleWindows);
  expect((await scim.addMembers(role.id, (await app.user({ level: 100 })).id)).body.detail).toMatch(
    /^members: "usr_.*needs level 200/,
  );
  ok(await scim.put(path, { displayName: "Twice", members: [] }));
  expect(await scim.memberIds(role.id)).toEqual([]);
});

test("a group's tag changes with its members, even where their number stays", async () => {
  const { id, meta } = await newGroup(a);
  const path = `/Groups/${id}`;
  expect((await scim.get(path, { "if-none-match": meta.version })).status).toBe(304);
  const swap = patchOf({ op: "replace", path: "members", value: membersOf(b) });
  const { status, headers } = await scim.send("PATCH", path, swap, { "if-match": meta.version });
  expect(status).toBe(204);
  expect((await scim.get(path, { "if-none-match": meta.version })).headers.etag).toBe(headers.etag);
  for (const [method, body] of [["PATCH", swap], ["PUT", { displayName: "x" }], ["DELETE"]]) {
    expect((await scim.send(method, path, body, { "if-match": meta.version })).status).toBe(412);
  }
  expect((await scim.delete(path, { "if-match": headers.etag })).status).toBe(204);
});

test("a patch that asks for attributes gets them", async () => {
  const { id } = await newGroup();
  const reply = await scim.patch(`/Groups/${id}?attributes=members.value`, {
    op: "add",
    path: "members",
    value: membersOf(d),
  });
  expect(ok(reply)).toEqual({ schemas: [GROUP], id, members: membersOf(d) });
});

test("a filter asks about single members", async () => {
  const [x, y] = await newUsers(2);
  const [both, one] = [(await newGroup(x, y)).id, (await newGroup(x)).id];
  const idsFor = async (filter) => (await scim.find("Groups", filter)).map(({ id }) => id);
  expect(await idsFor(`id eq "${one}" and members[value eq "${x}"]`)).toEqual([one]);
  expect(await idsFor(`id eq "${one}" and members eq "${y}"`)).toEqual([]);
  expect(await idsFor(`members.value eq "${x}"`)).toEqual([both, one]);
  expect(await idsFor(`members eq "${x}" and not (members eq "${y}")`)).toEqual([one]);
  expect(await idsFor(`members eq "${y}" or id eq "${one}"`)).toEqual([both, one]);
  expect(await idsFor('members eq "nobody"')).toEqual([]);
  expect((await scim.find("Groups", `members eq "${y}"`))[0].members).toHaveLength(2);
  expect(refusal(await scim.search("Groups", { filter: "members pr" }))).toEqual([400, "invalidFilter"]);
});

describe("the grant guard", () => {
  const DESK = ["GetRole", "GetUserCollection", "PutUser", "PostRole"];

  test("refuses a role that the caller does not hold, in every form", async () => {
    const [desk, role] = [await clientWith(allow(DESK)), await app.role({ acl: [allow("Refund")] })];
    const [plain, holder] = [await app.user(), await app.user({ roleIds: [role.id] })];
    const denying = await app.role({ acl: [deny("Refund")] });
    const denied = await app.user({ permissions: ["Refund"], roleIds: [denying.id] });
    await app.storingNothing(async () => {
      const replies = [
        await desk.addMembers(role.id, plain.id),
        await desk.put(`/Groups/${role.id}`, { displayName: role.name, members: membersOf(holder.id, plain.id) }),
        await desk.removeMembers(denying.id, denied.id),
        await desk.post("/Groups", { displayName: "new", members: membersOf(plain.id, holder.id) }),
      ];
      expect(replies.map(({ status }) => status)).toEqual([403, 403, 403, 403]);
    });
  });

  test("lets AssignRole give its roles, with the name sent along and no right to change the role", async () => {
    const role = await app.role({ acl: [allow("Refund")] });
    const feed = await clientWith(allow(["GetRole", "AddUserRole"]), allow("AssignRole", { roleId: [role.id] }));
    const { id } = await app.user();
    const send = (displayName) =>
      feed.patch(
        `/Groups/${role.id}`,
        { op: "replace", value: { id: role.id, displayName } },
        { op: "add", path: "members", value: membersOf(id) },
      );
    expect((await app.storingNothing(() => send("another name"))).status).toBe(403);
    expect((await send(role.name)).status).toBe(204);
    expect((await app.admin.check(id, "Refund")).decision).toBe(true);
    expect((await feed.removeMembers(role.id, id)).status).toBe(403);
    expect((await feed.get(`/Groups/${role.id}`)).status).toBe(403);
    expect((await feed.get(`/Groups/${role.id}?excludedAttributes=members`)).status).toBe(200);
  });

  test("keeps the last administrator", async () => {
    const emptying = () => scim.patch("/Groups/account-administrator", { op: "remove", path: "members" });
    expect((await app.storingNothing(emptying)).status).toBe(409);
  });

  test("takes the caller's own role last", async () => {
    const role = await app.role({ acl: [allow(DESK)] });
    const { key } = await app.member({ roleIds: [role.id] });
    const others = await newUsers(8);
    ok(
      await scimClient(app.url, key.secretKey).patch(`/Groups/${role.id}`, {
        op: "replace",
        path: "members",
        value: membersOf(...others),
      }),
    );
    expect(await scim.memberIds(role.id)).toEqual(others);
  });
});

describe("a change that runs out of time says so, and goes on when it is sent again:", () => {
  let many;
  beforeAll(async () => {
    many = await newUsers(16);
  });

  /** Each transaction takes ten seconds by the directory's clock. */
  async function slowly(send) {
    const started = Date.now();
    const log = jest.spyOn(console, "error").mockImplementation(() => {});
    const get = () => started + 10_000 * app.calls.filter(({ input }) => input.TransactItems).length;
    Object.defineProperty(app, "time", { get, configurable: true });
    try {
      const replies = [await send()];
      while (replies.at(-1).status === 503 && replies.length < 20) replies.push(await send());
      expect(replies[0].headers["retry-after"]).toBe("1");
      expect(replies[0].body.detail).toMatch(
        /^Time ran out: \d+ changes of holders were stored, and (at least )?\d+ are left/,
      );
      return replies.at(-1);
    } finally {
      log.mockRestore();
      Object.defineProperty(app, "time", { value: undefined, writable: true });
    }
  }

  test("PATCH", async () => {
    const { id } = await newGroup(d);
    const send = () => scim.patch(`/Groups/${id}`, { op: "replace", path: "members", value: membersOf(...many) });
    expect((await slowly(send)).status).toBe(204);
    expect(await scim.memberIds(id)).toEqual(many);
    expect(ok(await app.admin.get(`/roles/${id}`)).usersCount).toBe(16);
  });

  test("PUT, with more changes than one plan holds", async () => {
    const { id, displayName } = await newGroup(...many.slice(0, 5));
    const limit = jest.replaceProperty(PLAN_LIMIT, "steps", 2);
    const sending = slowly(() => scim.put(`/Groups/${id}`, { displayName, members: membersOf(...many.slice(4, 7)) }));
    expect((await sending.finally(() => limit.restore())).status).toBe(200);
    expect(await scim.memberIds(id)).toEqual(many.slice(4, 7));
  });

  test("POST", async () => {
    const { status, body } = await slowly(() =>
      scim.post("/Groups", { displayName: "large", members: membersOf(...many) }),
    );
    expect(status).toBe(201);
    expect(await scim.memberIds(body.id)).toEqual(many);
    expect(ok(await app.admin.get(`/roles/${body.id}`)).vendor).toEqual({});
  });
});
