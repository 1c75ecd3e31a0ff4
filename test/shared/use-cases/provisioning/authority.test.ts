import { LIMITS } from "../../../../shared/model/limits.ts";
import { loadContext } from "../../../../shared/use-cases/runner/context.ts";
import { covers } from "../../../../shared/use-cases/runner/sender-rank.ts";
import { allow, deny, ok, PASSWORD, unique, useService } from "../../../support/service.ts";
import { EDITS_ROLES, EDITS_USERS, useSenders } from "./support.ts";

const app = useService();
const { administrator, sender, senderWith, userNamed, roleNamed, tick } = useSenders(app);
const END = "2040-01-01T00:00:00Z";
const desk = () => sender({ permissions: [...EDITS_USERS, ...EDITS_ROLES, "GetUser", "A", "B"] });
const signIn = async (username, password) => (await app.anonymous.post("/signin", { username, password })).status;

describe("a command that is dated ahead", () => {
  test("does not keep its sender from being suspended and deleted", async () => {
    const hr = await sender({ permissions: EDITS_USERS });
    // The user covers the feed, and still has no say.
    const self = await sender({ permissions: EDITS_USERS });
    const { username } = self.user;
    await self.send(59, "user.upsert", { username, status: "active", roles: [], password: PASSWORD });
    expect(await hr.statusOf(0, "user.deactivate", { username })).toBe("applied");
    expect((await userNamed(username)).status).toBe("inactive");
    expect(await hr.statusOf(0, "user.delete", { username })).toBe("applied");
    expect([await userNamed(username), await signIn(username, PASSWORD)]).toEqual([undefined, 401]);
  });

  test("counts from its acceptance against an equal, and from its time against its own sender", async () => {
    const [one, other, { username }] = [await desk(), await desk(), await app.user()];
    await one.send(59, "user.upsert", { username, status: "active" });
    expect(await one.statusOf(0, "user.deactivate", { username })).toBe("skipped");
    expect(await other.statusOf(-1, "user.deactivate", { username })).toBe("skipped");
    expect(await other.statusOf(0, "user.deactivate", { username })).toBe("applied");
    expect(await other.statusOf(0, "user.upsert", { username, status: "active" })).toBe("applied");
    expect((await userNamed(username)).status).toBe("active");
  });

  test("for a name that nobody has does not hold up its creation", async () => {
    const [admin, lesser, username] = [await administrator(), await desk(), unique("boss")];
    await lesser.send(58, "user.delete", { username });
    await lesser.send(59, "user.deactivate", { username });
    await admin.send(0, "user.upsert", { username, status: "active" });
    expect((await userNamed(username)).status).toBe("active");
  });
});

describe("an older revocation overrules a less privileged sender", () => {
  test.each([
    [{ status: "active" }, { status: "inactive" }],
    [{ validTo: null }, { validTo: END }],
    [{ level: 200 }, { level: 100 }],
    [{ permissions: ["A", "B"] }, { permissions: ["A"] }],
    [{ acl: [allow("A")] }, { acl: [allow("A", { shop: ["north"] }), deny("B")] }],
    [{ allowedIps: null }, { allowedIps: ["192.0.2.0/24"] }],
  ])("who has sent %j", async (claimed, revoked) => {
    const [admin, lesser, { username }] = [await administrator(), await desk(), await app.user()];
    await lesser.send(0, "user.upsert", { username, title: "newer", ...claimed });
    expect(await admin.statusOf(-5, "user.upsert", { username, title: "older", ...revoked })).toBe("applied");
    expect(await userNamed(username)).toMatchObject({ title: "newer", ...revoked });
  });

  test("who has set a password", async () => {
    const [admin, lesser, { username }] = [await administrator(), await desk(), await app.user()];
    await lesser.send(0, "user.upsert", { username, password: "known to the desk" });
    await admin.send(-5, "user.upsert", { username, password: PASSWORD });
    expect([await signIn(username, "known to the desk"), await signIn(username, PASSWORD)]).toEqual([401, 201]);
  });

  test.each([
    ["role.unassign", (role) => ({ role }), {}],
    ["user.upsert", () => ({ roles: [] }), {}],
    ["role.assign", (role) => ({ role, validTo: END }), { validTo: END }],
  ])("who has assigned a role, by %s", async (type, data, window) => {
    const [admin, lesser, { username }, role] = [
      await administrator(),
      await desk(),
      await app.user(),
      await app.role(),
    ];
    await lesser.send(0, "user.upsert", { username, roles: [role.name] });
    await lesser.send(0, "role.assign", { username, role: role.name });
    expect(await admin.statusOf(-5, type, { username, ...data(role.name) })).toBe("applied");
    const { roleIds, roleWindows } = await userNamed(username);
    expect([roleIds.length, roleWindows[role.id]?.validTo]).toEqual([window.validTo ? 1 : 0, window.validTo]);
  });

  test("who has made or changed a role", async () => {
    const [admin, lesser, name, junior] = [await administrator(), await desk(), unique("role"), await app.role()];
    await lesser.send(0, "role.upsert", { name, acl: [allow(["A", "B"])], juniors: [junior.name] });
    await admin.send(-5, "role.upsert", { name, acl: [allow("A")], juniors: [] });
    expect(await roleNamed(name)).toMatchObject({ acl: [allow("A")], juniorIds: [] });
    expect([await admin.statusOf(-4, "role.delete", { name }), await roleNamed(name)]).toEqual(["applied", undefined]);
  });

  test.each([
    [
      "deleted the name beforehand",
      async (lesser, username) => {
        await lesser.send(59, "user.delete", { username });
        await app.user({ username });
      },
    ],
    [
      "renamed the user away and back",
      async ({ client }, username) => {
        const { id } = await app.user({ username });
        for (const each of [unique("away"), username]) ok(await client.change(`/users/${id}`, { username: each }));
      },
    ],
  ])("who has %s", async (_, prepare) => {
    const [admin, lesser, username] = [await administrator(), await desk(), unique("user")];
    await prepare(lesser, username);
    await admin.send(-5, "user.deactivate", { username });
    expect((await userNamed(username)).status).toBe("inactive");
    await admin.send(-4, "user.delete", { username });
    expect(await userNamed(username)).toBeUndefined();
    expect(await admin.statusOf(-3, "user.upsert", { username })).toBe("skipped");
  });

  test("who has sent the very same command first", async () => {
    const [admin, lesser, user] = [await administrator(), await desk(), await app.user({ status: "inactive" })];
    const same = [0, "user.deactivate", { username: user.username }, { id: "guessed", time: "2025-01-01T00:00:00Z" }];
    expect(await lesser.statusOf(...same)).toBe("applied");
    ok(await lesser.client.change(`/users/${user.id}`, { status: "active" }));
    expect([await admin.statusOf(...same), (await userNamed(user.username)).status]).toEqual(["applied", "inactive"]);
  });

  test("and gives nothing back that the less privileged one has taken", async () => {
    const [admin, lesser] = [await administrator(), await desk()];
    const { username } = await app.user({ permissions: ["A", "B"] });
    await lesser.send(0, "user.upsert", { username, permissions: ["A"], validTo: END });
    await admin.send(-5, "user.upsert", { username, permissions: ["*"], validTo: "2039-01-01T00:00:00Z" });
    await admin.send(-4, "user.upsert", { username, validTo: null });
    expect(await userNamed(username)).toMatchObject({ permissions: ["A"], validTo: "2039-01-01T00:00:00Z" });
  });
});

describe("a sender is less privileged", () => {
  async function overrules(revoker, author, between = () => {}, organizationId = "root") {
    const { username } = await app.user({}, app.admin.in(organizationId));
    await author.send(0, "user.upsert", { username, status: "active" }, { organizationId });
    await between();
    return (await revoker.statusOf(-5, "user.deactivate", { username }, { organizationId })) === "applied";
  }

  test("through a narrow key, and not through the same rights", async () => {
    const key = ok(await app.admin.post("/api-keys", { description: "narrow", acl: [allow("PutUser")] }));
    const [admin, narrow] = [await administrator(), await senderWith(key.secretKey)];
    const editsItself = { permissions: EDITS_USERS, acl: [allow("PostApiKey", { userId: ["${subject.id}"] })] };
    const equals = [await sender(editsItself), await sender(editsItself)];
    expect([await overrules(admin, narrow), await overrules(narrow, admin), await overrules(...equals)]).toEqual([
      true,
      false,
      false,
    ]);
  });

  test("if comparing the two takes more than the guard's budget", async () => {
    const [one, other, { username }] = [await desk(), await desk(), await app.user()];
    await one.send(0, "user.upsert", { username, status: "active" });
    const budget = import.meta.jest.replaceProperty(LIMITS, "guardSteps", 0);
    const verdict = await covers(
      await loadContext(app.directory(), await app.caller(), "root"),
      ...[one, other].map(({ user }) => `root/${user.number}/`),
    );
    budget.restore();
    expect([verdict, await other.statusOf(-5, "user.deactivate", { username })]).toEqual([false, "skipped"]);
  });

  test("once suspended, and from an organization below", async () => {
    const { id } = await app.organization();
    const [hr, gone] = [await desk(), await sender({ permissions: ["*"] })];
    const tenant = await sender({ permissions: ["*"] }, id);
    const suspend = () => app.admin.change(`/users/${gone.user.id}`, { status: "inactive" });
    expect([await overrules(hr, gone, suspend), await overrules(hr, tenant, undefined, id)]).toEqual([true, true]);
    expect(await overrules(tenant, await administrator(), undefined, id)).toBe(false);
  });
});

describe("a sender who could not change a record leaves no stamp on what it repeats", () => {
  test("of a user", async () => {
    const [admin, lesser, role] = [await administrator(), await desk(), await app.role()];
    const { username } = await app.user({ permissions: ["Wire"], status: "inactive" });
    const repeated = { username, status: "inactive", email: null, roles: [], title: "set" };
    expect(await lesser.statusOf(59, "user.upsert", repeated)).toBe("applied");
    expect(await lesser.statusOf(59, "user.deactivate", { username })).toBe("applied");
    await admin.send(0, "user.upsert", { username, status: "active", email: "a@example.com", roles: [role.name] });
    const expected = { status: "active", email: "a@example.com", roleIds: [role.id], title: "set" };
    expect(await userNamed(username)).toMatchObject(expected);
  });

  test("of an assignment, and of a role", async () => {
    const [admin, lesser, { username }] = [await administrator(), await desk(), await app.user()];
    const { name, id, acl } = await app.role({ acl: [allow("Wire")] });
    expect(await lesser.statusOf(59, "role.unassign", { username, role: name })).toBe("applied");
    expect(await lesser.statusOf(59, "role.upsert", { name, acl })).toBe("applied");
    await admin.send(0, "role.assign", { username, role: name });
    await admin.send(0, "role.upsert", { name, acl: [allow(["Wire", "More"])] });
    expect([(await userNamed(username)).roleIds, (await app.admin.check(username, "More")).decision]).toEqual([
      [id],
      true,
    ]);
  });
});

describe("after a less privileged caller's renaming, a revocation for the old name", () => {
  async function renamed(client, fields) {
    const user = await app.user(fields);
    tick();
    ok(await client.change(`/users/${user.id}`, { username: unique("renamed") }));
    return { username: user.username, read: async () => (await app.admin.get(`/users/${user.id}`)).body };
  }
  const renamer = () => sender({ permissions: ["GetUser", "PutUser", "GetRole", "PutRole"] });

  test.each([-5, 0])("reaches the user, when dated %d minutes from now", async (minutes) => {
    const [admin, { client }, roles] = [await administrator(), await renamer(), [await app.role(), await app.role()]];
    const { username, read } = await renamed(client, { roleIds: roles.map(({ id }) => id) });
    await admin.send(minutes, "role.unassign", { username, role: roles[0].name });
    expect((await read()).roleIds).toEqual([roles[1].id]);
    await admin.send(minutes, "user.upsert", { username, roles: [], permissions: ["New"] });
    await admin.send(minutes, "user.deactivate", { username });
    expect(await read()).toMatchObject({ status: "inactive", roleIds: [], permissions: [] });
    await admin.send(minutes, "user.delete", { username });
    expect([(await read()).status, await userNamed(username)]).toEqual([404, undefined]);
  });

  test("reaches the role", async () => {
    const [admin, { client }, { id, name }] = [await administrator(), await renamer(), await app.role()];
    const { username } = await app.user({ roleIds: [id] });
    ok(await client.change(`/roles/${id}`, { name: unique("renamed") }));
    await admin.send(-5, "role.unassign", { username, role: name });
    expect((await userNamed(username)).roleIds).toEqual([]);
    await admin.send(0, "role.delete", { name });
    expect((await app.admin.get(`/roles/${id}`)).status).toBe(404);
  });

  test("does not follow an administrator's renaming", async () => {
    const [hr, { username, read }] = [await desk(), await renamed(app.admin)];
    const statuses = [
      await hr.statusOf(-5, "user.deactivate", { username }),
      await hr.statusOf(0, "user.deactivate", { username }),
    ];
    expect([statuses, (await read()).status]).toEqual([["skipped", "pending"], "active"]);
  });
});
