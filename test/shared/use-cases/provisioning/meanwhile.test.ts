import { allow, ok, unique, useService } from "../../../support/service.ts";
import { EDITS_ROLES, EDITS_USERS, useSenders } from "./support.ts";

const app = useService();
const { administrator, sender, userNamed, roleNamed } = useSenders(app);
const END = "2040-01-01T00:00:00Z";
const feed = () => sender({ permissions: [...EDITS_USERS, ...EDITS_ROLES, "GetUser", "A", "B"] });

describe("a command that was accepted before somebody else's revocation", () => {
  test("gives nothing back and stores the rest, and one that is sent afterwards overwrites", async () => {
    const [hr, role, other] = [await feed(), await app.role(), await app.role()];
    const { id, username } = await app.user({ permissions: ["A", "B"], roleIds: [role.id] });
    const granted = { status: "active", validTo: null, permissions: ["A", "B"] };
    const data = { username, ...granted, title: "new", roles: [role.name, other.name] };
    const runs = [
      await hr.queue(59, "user.upsert", data),
      await hr.queue(59, "role.assign", { username, role: role.name }),
    ];
    const revoked = { status: "inactive", validTo: END, permissions: ["A"] };
    ok(await app.admin.change(`/users/${id}`, { ...revoked, roleIds: [] }));
    for (const run of runs) expect((await run()).reason).toMatch(/was not given back/);
    expect(await userNamed(username)).toMatchObject({ ...revoked, title: "new", roleIds: [other.id] });
    await hr.send(59, "user.upsert", data);
    expect(await userNamed(username)).toMatchObject({ ...granted, roleIds: [other.id, role.id] });
  });

  test("still takes away what it was going to", async () => {
    const [admin, { client }] = [await administrator(), await feed()];
    const { id, username } = await app.user({ permissions: ["A", "B"] });
    const run = await admin.queue(0, "user.upsert", { username, permissions: ["A"] });
    ok(await client.change(`/users/${id}`, { permissions: ["B"] }));
    await run();
    expect((await userNamed(username)).permissions).toEqual([]);
  });

  test("keeps its time of acceptance as a dead letter", async () => {
    const [hr, { id, username }, name] = [await feed(), await app.user(), unique("later")];
    const run = await hr.queue(0, "user.upsert", { username, status: "active", roles: [name] });
    expect((await run({ isLast: true })).status).toBe("failed");
    ok(await app.admin.change(`/users/${id}`, { status: "inactive" }));
    await app.role({ name });
    expect((await run({ sentAt: app.time + 5 })).status).toBe("applied");
    expect((await userNamed(username)).status).toBe("inactive");
  });

  test.each([
    ["REST", (path) => app.admin.delete(path)],
    ["a command", async (_, type, data) => (await administrator()).send(-5, type, data)],
  ])("does not make a user or a role again that was deleted by %s", async (_, remove) => {
    const [hr, { id, username }, role] = [await feed(), await app.user(), await app.role()];
    const runs = [
      await hr.queue(59, "user.upsert", { username }),
      await hr.queue(59, "role.upsert", { name: role.name }),
    ];
    await remove(`/users/${id}`, "user.delete", { username });
    await remove(`/roles/${role.id}`, "role.delete", { name: role.name });
    for (const run of runs) expect((await run()).status).toBe("skipped");
    expect([await userNamed(username), await roleNamed(role.name)]).toEqual([undefined, undefined]);
  });

  test("does not give a role its entries back", async () => {
    const [hr, { id, name, acl }] = [await feed(), await app.role({ acl: [allow(["A", "B"])] })];
    const run = await hr.queue(0, "role.upsert", { name, acl });
    ok(await app.admin.change(`/roles/${id}`, { acl: [allow("A")] }));
    await run();
    expect((await roleNamed(name)).acl).toEqual([allow("A")]);
  });

  test("is held back by a deactivation that found the user inactive", async () => {
    const [admin, hr, { username }] = [await administrator(), await feed(), await app.user()];
    await hr.send(0, "user.deactivate", { username });
    const run = await hr.queue(59, "user.upsert", { username, status: "active" });
    await admin.send(0, "user.deactivate", { username });
    await run();
    expect((await userNamed(username)).status).toBe("inactive");
  });

  test("is held back however many revocations follow, and the record stays small", async () => {
    const hr = await feed();
    const roles = await Promise.all(Array.from({ length: 14 }, () => app.role()));
    const { id, username } = await app.user({ roleIds: roles.map((role) => role.id) });
    const run = await hr.queue(59, "user.upsert", { username, status: "active" });
    ok(await app.admin.change(`/users/${id}`, { status: "inactive" }));
    for (const { name } of roles)
      await hr.send(0, "role.unassign", { username, role: name }, { id: name.padEnd(200, "x") });
    await run();
    const stored = JSON.parse((await app.items()).find(({ pk }) => pk === `USER#${username}`).doc);
    expect([stored.status, JSON.stringify(stored.revocations).length <= 3_000]).toEqual(["inactive", true]);
  });
});

test.each([
  ["one sender", async () => Array(2).fill(await feed())],
  ["two equals", async () => [await feed(), await feed()]],
])("a backlog of %s runs in its own order", async (_, senders) => {
  const [[one, other], { username }] = [await senders(), await app.user()];
  const runs = [
    await one.queue(-4, "user.delete", { username }),
    await other.queue(-3, "user.upsert", { username }),
    await one.queue(-2, "user.deactivate", { username }),
    await other.queue(-1, "user.upsert", { username, status: "active" }),
  ];
  for (const run of runs) expect(await run()).toMatchObject({ status: "applied" });
  expect((await userNamed(username)).status).toBe("active");
});

test("a user who is rebuilt keeps a suspension that somebody else made", async () => {
  const [hr, { id, username }] = [await feed(), await app.user({ permissions: ["A"] })];
  await hr.send(-1, "user.upsert", { username, title: "back" });
  ok(await app.admin.change(`/users/${id}`, { status: "inactive", validTo: END }));
  await hr.send(-2, "user.delete", { username });
  expect(await userNamed(username)).toMatchObject({ title: "back", permissions: [], status: "inactive", validTo: END });
});

test("a user is rebuilt from the deleter's newer commands, and without a less privileged sender's grants", async () => {
  const [admin, lesser, { username }, role] = [await administrator(), await feed(), await app.user(), await app.role()];
  await admin.send(-2, "user.upsert", { username, title: "back" });
  await lesser.send(-1, "user.upsert", { username, permissions: ["A"], validTo: END, roles: [role.name] });
  await admin.send(-3, "user.delete", { username });
  expect(await userNamed(username)).toMatchObject({ title: "back", permissions: [], roleIds: [], validTo: END });
});
