import { command, send } from "../../support/commands.ts";
import { hexonetClient } from "../../support/hexonet.ts";
import { expectRefused } from "../../support/refusals.ts";
import { scimClient } from "../../support/scim.ts";
import { allow, deny, ok, PASSWORD, unique, useService } from "../../support/service.ts";
import { API, useProviders } from "../use-cases/issuers/provider.ts";

const app = useService();
const startProvider = useProviders(app);
const refused = (write, cause) => expectRefused(app, write, cause);
const may = async (user, action = "Refund", client = app.admin) => (await client.check(user.id, action)).decision;
const assigning = (...roles) => allow("AssignRole", { roleId: roles.map((role) => role.id ?? role) });
const EDITS_USERS = ["GetUser", "PutUser"];
const EDITS_ROLES = ["GetRole", "PutRole"];
const ADMINISTRATOR = "account-administrator";

const the = {};
beforeAll(async () => {
  the.finance = await app.role({ acl: [allow("Refund")] });
  the.noRefunds = await app.role({ acl: [deny("Refund")] });
});

describe("a feed that may assign one role", () => {
  const feed = (more = {}) =>
    app.member({ permissions: EDITS_USERS, ...more, acl: [assigning(the.finance), ...(more.acl ?? [])] });
  const restricted = () => app.user({ roleIds: [the.finance.id, the.noRefunds.id] });

  test("cannot take a deny role from its holder, in one write or in three", async () => {
    const [{ client }, user] = [await feed(), await restricted()];
    const give = (...roles) => client.change(`/users/${user.id}`, { roleIds: roles.map(({ id }) => id) });
    await refused(() => give(the.finance), /no longer be denied "Refund"/);
    ok(await give(the.noRefunds));
    await refused(() => give(), /no longer be denied "Refund"/);
    ok(await give(the.noRefunds, the.finance));
    expect(await may(user)).toBe(false);
  });

  test("cannot end that role's window, or drop a holder's own deny", async () => {
    const [{ client }, user] = [await feed(), await restricted()];
    const roleWindows = { [the.noRefunds.id]: { validTo: "2040-01-01T00:00:00Z" } };
    await refused(() => client.change(`/users/${user.id}`, { roleWindows }));
    const other = await app.user({ roleIds: [the.finance.id], acl: [deny("Refund")] });
    await refused(() => client.change(`/users/${other.id}`, { acl: [] }));
  });

  test("cannot drop its own deny, with the role or before it", async () => {
    const { client, user } = await feed({ acl: [deny("Refund")] });
    const acl = [assigning(the.finance)];
    await refused(() => client.change(`/users/${user.id}`, { acl, roleIds: [the.finance.id] }));
    await refused(() => client.change(`/users/${user.id}`, { acl }));
    ok(await client.change(`/users/${user.id}`, { roleIds: [the.finance.id] }));
    expect(await may(user)).toBe(false);
  });

  test.each([
    ["holds what is denied", () => ({ permissions: [...EDITS_USERS, "Refund"] })],
    ["may assign the deny role too", () => ({ acl: [assigning(the.noRefunds)] })],
  ])("lifts the deny if it %s", async (_, more) => {
    const [{ client }, user] = [await feed(more()), await restricted()];
    ok(await client.change(`/users/${user.id}`, { roleIds: [the.finance.id] }));
    expect(await may(user)).toBe(true);
  });

  test("takes a role that it covers, together with the deny in it", async () => {
    const acl = [allow("order:*"), deny("order:purge")];
    const role = await app.role({ acl });
    const [{ client }, user] = [await feed({ acl }), await app.user({ roleIds: [role.id] })];
    ok(await client.change(`/users/${user.id}`, { roleIds: [] }));
    expect(await may(user, "order:read")).toBe(false);
  });

  test("suspends a holder at HEXONET, whose ROLEID is no role's id", async () => {
    const [{ key }, user] = [await feed(), await app.user({ roleIds: [the.finance.id] })];
    await hexonetClient(app.url, key.secretKey).run("UpdateRoleUser", { ROLEID: user.username, STATUS: "INACTIVE" });
    expect(await may(user)).toBe(false);
  });

  test("cannot rename a holder into its scope", async () => {
    const acl = [allow("AssignRole", { roleId: [the.finance.id], username: ["temp-*"] })];
    const { client } = await app.member({ permissions: EDITS_USERS, acl });
    const user = await app.user({ roleIds: [the.finance.id] });
    await refused(() => client.change(`/users/${user.id}`, { username: "temp-1" }));
  });
});

test("a caller who covers a user, and assigns no roles, still removes a deny that stops nothing", async () => {
  const { client } = await app.member({ permissions: EDITS_USERS });
  const user = await app.user({ acl: [deny("Refund")] });
  expect(ok(await client.change(`/users/${user.id}`, { acl: [] })).acl).toEqual([]);
});

describe("a provider that may make roles and assign them", () => {
  const provider = (acl = []) =>
    app.member({ permissions: [...EDITS_USERS, "PostUser", "PostRole"], acl: [assigning("role_*"), ...acl] });

  test("cannot pass its deny on in a role, which it could then take away", async () => {
    const { client } = await provider([allow("Re*"), deny("Refund")]);
    const leash = await app.role({ acl: [deny("Refund")] }, client);
    const body = { username: unique("puppet"), permissions: ["Re*"], roleIds: [leash.id] };
    await refused(() => client.post("/users", body), /same limit stood in the same ACL/);
  });

  test("cannot lock an administrator out with a role that denies", async () => {
    const { client } = await provider();
    const gag = await app.role({ acl: [deny("*")] }, client);
    const [boss, staff] = [await app.user({ roleIds: [ADMINISTRATOR] }), await app.user({ roleIds: [the.finance.id] })];
    await refused(() => client.change(`/users/${boss.id}`, { roleIds: [ADMINISTRATOR, gag.id] }));
    ok(await client.change(`/users/${staff.id}`, { roleIds: [the.finance.id, gag.id] }));
    ok(await client.change(`/users/${boss.id}`, { roleIds: [ADMINISTRATOR, the.noRefunds.id] }));
    expect([await may(staff), await may(boss), await may(boss, "DeleteUser")]).toEqual([false, false, true]);
  });

  test("gives a role whose denies touch none of the user's permissions in the directory", async () => {
    const { client } = await provider();
    const [role, user] = [
      await app.role({ acl: [deny("Delete*")] }, client),
      await app.user({ permissions: ["CheckAccess"] }),
    ];
    expect(ok(await client.patch(`/users/${user.id}`, { roleIds: [role.id] })).roleIds).toEqual([role.id]);
  });
});

test("a feed cannot drop its own role with a deny, to give itself the denied access next", async () => {
  const probation = await app.role({ acl: [allow("Read"), deny("Refund")] });
  const { user, client } = await app.member({
    permissions: EDITS_USERS,
    acl: [assigning(the.finance)],
    roleIds: [probation.id],
  });
  await refused(() => client.patch(`/users/${user.id}`, { roleIds: [] }), /no longer be denied/);
});

test("a deny on passwords keeps a feed from turning an issuer's tokens to an account", async () => {
  const [{ issuer }, { id }] = await Promise.all([startProvider(), app.organization()]);
  const admin = app.admin.in(id);
  const user = await app.user({ externalId: "ann" }, admin);
  const { client } = await app.member({ acl: [allow("PutUser"), deny("PutUser", { password: ["set"] })] }, id);
  ok(await client.patch(`/users/${user.id}`, { externalId: "anna" }));
  ok(await admin.post("/trusted-issuers", { issuer, audience: API, userField: "externalId" }));
  await refused(() => client.patch(`/users/${user.id}`, { externalId: "somebody else" }), /denied-by-entry/);
  ok(await client.patch(`/users/${user.id}`, { email: "anna@example.com" }));
});

test("a caller hands on the two roles that it holds itself, of which one denies", async () => {
  const roleIds = [(await app.role({ acl: [allow("Re*")] })).id, the.noRefunds.id];
  const { client } = await app.member({ permissions: ["PostUser"], roleIds });
  const user = await app.user({ roleIds }, client);
  expect([await may(user, "Read"), await may(user)]).toEqual([true, false]);
});

describe("a role's identity", () => {
  test("cannot be swapped by somebody who may only edit roles", async () => {
    const { client } = await app.member({ permissions: EDITS_ROLES });
    const intern = await app.role({ name: "intern" });
    ok(await client.change(`/roles/${intern.id}`, { name: "former intern" }));
    await refused(() => client.change(`/roles/${ADMINISTRATOR}`, { name: "intern" }), /rename a role that holds "\*"/);
    await refused(() => client.change(`/roles/${the.finance.id}`, { externalId: "intern" }));
    await refused(() => client.change(`/roles/${the.noRefunds.id}`, { name: "gone" }), /restricts "Refund"/);
    expect(ok(await client.change(`/roles/${the.finance.id}`, { description: "Refunds" })).description).toBe("Refunds");
  });

  test("is guarded at SCIM and RamBase too", async () => {
    const { key, client } = await app.member({ permissions: EDITS_ROLES });
    const rename = { op: "replace", path: "displayName", value: "trainee" };
    await refused(() => scimClient(app.url, key.secretKey).patch(`/Groups/${ADMINISTRATOR}`, rename));
    expect((await client.put("/system/roles/9", { role: { name: "trainee" } })).status).toBe(403);
  });

  test("is changed by a provider that may assign the role", async () => {
    const role = await app.role({ acl: [allow("Refund")] });
    const { key } = await app.member({ permissions: EDITS_ROLES, acl: [assigning("role_*")] });
    const value = { displayName: "Accounts", externalId: "g-7" };
    ok(await scimClient(app.url, key.secretKey).patch(`/Groups/${role.id}`, { op: "replace", value }));
    expect(ok(await app.admin.get(`/roles/${role.id}`))).toMatchObject({ name: "Accounts", externalId: "g-7" });
  });
});

test("a role's level is lowered only by somebody who covers the role, for as long as its holders would have it", async () => {
  const role = await app.role({ acl: [allow("Refund")], requiredLevel: 400 });
  const lower = async (fields) => {
    const { client } = await app.member(fields);
    return () => client.change(`/roles/${role.id}`, { requiredLevel: 100 });
  };
  await refused(await lower({ permissions: EDITS_ROLES }), /holds "Refund"/);
  await refused(await lower({ permissions: [...EDITS_ROLES, "Refund"], validTo: "2040-01-01T00:00:00Z" }), /at times/);
  expect(ok(await (await lower({ permissions: [...EDITS_ROLES, "Refund"] }))()).requiredLevel).toBe(100);
});

describe("an administrator's externalId, while no issuer is trusted,", () => {
  beforeAll(async () => {
    the.boss = await app.user({ roleIds: [ADMINISTRATOR] });
    the.editor = await app.member({ permissions: EDITS_USERS });
  });

  test("cannot be set through SCIM or REST", async () => {
    const scim = scimClient(app.url, the.editor.key.secretKey);
    await refused(() => scim.patch(`/Users/${the.boss.id}`, { op: "add", path: "externalId", value: "mine" }));
    await refused(() => the.editor.client.change(`/users/${the.boss.id}`, { externalId: "mine" }));
  });

  test("cannot be set by a command", async () => {
    const upsert = command(0, "user.upsert", { username: the.boss.username, externalId: "mine" });
    expect(await send(the.editor.client, upsert)).toMatchObject({
      status: "failed",
      reason: expect.stringMatching(/guard/),
    });
  });
});

describe("somebody who may edit themselves", () => {
  async function selfEditor(fields = {}) {
    const own = allow(EDITS_USERS, { userId: ["${subject.id}"] });
    const { user, client } = await app.member({
      roleIds: [the.finance.id],
      ...fields,
      acl: [own, ...(fields.acl ?? [])],
    });
    return { user, own, change: (changes) => () => client.change(`/users/${user.id}`, changes) };
  }

  test("cannot copy a role's access into their entries", async () => {
    const { own, change } = await selfEditor();
    await refused(change({ acl: [own, allow("Refund")] }), /nobody adds to their own access/);
    await refused(change({ permissions: ["refund"] }), /nobody adds to their own access/);
  });

  test("cannot copy it by taking a junior or a twin of the role", async () => {
    const senior = await app.role({ juniorIds: [the.finance.id] });
    const { change } = await selfEditor({ roleIds: [senior.id] });
    await refused(change({ roleIds: [senior.id, the.finance.id] }), /nobody adds to their own access/);
  });

  test.each([{ username: "elsewhere" }, { externalId: "elsewhere" }])(
    "cannot hide from a feed by %j",
    async (changes) => refused((await selfEditor()).change(changes), /by which a suspension finds them/),
  );

  test("cannot drop a deny that stops nothing yet", async () => {
    const { own, change } = await selfEditor({ acl: [deny("Wire")] });
    await refused(change({ acl: [own] }), /no longer be denied "Wire"/);
  });

  test("changes their profile, e-mail and password, and gives access up", async () => {
    const { user, own, change } = await selfEditor({ acl: [allow("Re*")] });
    ok(
      await change({
        title: "Dr",
        email: "new@example.com",
        password: PASSWORD,
        acl: [own, allow("Read")],
        roleIds: [],
      })(),
    );
    expect([await may(user, "Read"), await may(user)]).toEqual([true, false]);
  });
});

test("a role editor cannot copy one role's access into another that they hold", async () => {
  const [everybody, other] = [await app.role(), await app.role()];
  const staff = await app.role({ juniorIds: [everybody.id] });
  const { client } = await app.member({ permissions: EDITS_ROLES, roleIds: [staff.id, the.finance.id] });
  await refused(() => client.change(`/roles/${everybody.id}`, { acl: [allow("Refund")] }), /a role that you hold/);
  await refused(() => client.change(`/roles/${staff.id}`, { juniorIds: [the.finance.id] }), /a role that you hold/);
  expect(ok(await client.change(`/roles/${other.id}`, { acl: [allow("Refund")] })).acl).toEqual([allow("Refund")]);
});

test("a user cannot be renamed out of the caller's deny", async () => {
  const acl = [deny("DeleteUser", { username: ["vip-*"] }), deny("PostUser", { username: ["old-*"] })];
  const { client } = await app.member({ permissions: [...EDITS_USERS, "DeleteUser"], acl });
  const [vip, old] = [await app.user({ username: "vip-1" }), await app.user({ username: "old-1" })];
  await refused(() => client.change(`/users/${vip.id}`, { username: "nobody" }), /out of your deny of "DeleteUser"/);
  ok(await client.change(`/users/${vip.id}`, { username: "vip-2" }));
  ok(await client.change(`/users/${old.id}`, { username: "new-1" }));
});

describe("in an organization below", () => {
  beforeAll(async () => {
    the.tenant = (await app.organization()).id;
  });

  test("a deny on SUBUSER does not stand for the caller's own", async () => {
    const acl = [allow("*"), deny("DeleteUser", { SUBUSER: ["*"] })];
    const { client } = await app.member({ acl });
    const below = client.in(the.tenant);
    await refused(() => below.post("/users", { username: "twin", acl }), /a deny or a required parameter/);
    await refused(() => below.post("/roles", { name: "twin", acl }));
    await app.user({ acl: [allow("*"), deny("DeleteUser")] }, below);
    await app.user({ acl }, client);
  });

  test("a deny on another organization leaves this one open", async () => {
    const acl = [allow("*"), deny("DeleteUser", { SUBUSER: ["production"] })];
    const { client } = await app.member({ acl });
    expect((await app.user({ acl }, client.in(the.tenant))).acl).toEqual(acl);
  });

  describe("a namesake", () => {
    const OWN_NAME = { username: ["${subject.username}"] };
    async function namesakes(acl) {
      const { user, client } = await app.member({ acl });
      const { username } = user;
      ok(await app.admin.in(the.tenant).put(`/users/${user.id}`, { username }));
      const setPassword = (where) => where.put(`/users/${user.id}`, { username, password: PASSWORD });
      return { user, client, setPassword };
    }

    test.each([OWN_NAME, { userId: ["${subject.id}"] }, { ROLEID: ["${subject.username}"] }])(
      "is not the subject of %j",
      async (scope) => {
        const { user, client, setPassword } = await namesakes([allow("PutUser", scope)]);
        await refused(() => setPassword(client.in(the.tenant)), /lacks the permission PutUser/);
        const asked = { username: user.username, userId: user.id };
        const checks = [the.tenant, "root"].map((organizationId) =>
          app.admin.check(user.id, "PutUser", { ...asked, organizationId }),
        );
        expect((await Promise.all(checks)).map(({ decision }) => decision)).toEqual([false, true]);
        ok(await setPassword(client));
      },
    );

    test("is, where the entry names the organization", async () => {
      const { client, setPassword } = await namesakes([
        allow("PutUser", { ...OWN_NAME, organizationId: [the.tenant] }),
      ]);
      expect((await setPassword(client.in(the.tenant))).status).toBe(200);
    });

    test("cannot be reached through a user who is given the name as plain text", async () => {
      const { user, client } = await namesakes([allow("PutUser", OWN_NAME), allow(["PostUser", "PostApiKey"])]);
      const acl = [allow("PutUser", { username: [user.username] })];
      await refused(() => client.post("/users", { username: unique("puppet"), acl }));
      expect((await client.post("/api-keys", { description: "", acl })).status).toBe(201);
    });

    test("still is for an application's own action", async () => {
      const user = await app.user({ acl: [allow("Open", OWN_NAME)] });
      const asked = { username: user.username, organizationId: the.tenant };
      expect((await app.admin.check(user.id, "Open", asked)).decision).toBe(true);
    });
  });
});

describe("a refusal", () => {
  test("names the delegations that would let the write through", async () => {
    const { client } = await app.member({ permissions: EDITS_USERS });
    const user = await app.user({ roleIds: [the.finance.id] });
    const change = (changes) => () => client.change(`/users/${user.id}`, changes);
    await refused(
      change({ status: "inactive" }),
      new RegExp(`AssignRole for the role "${the.finance.id}".*rolegate:Offboard`),
    );
    await refused(
      change({ password: PASSWORD }),
      new RegExp(`rolegate:ResetCredentials for the role "${the.finance.id}"`),
    );
  });

  test("says so when the key is the cause, and only then", async () => {
    const owner = await app.user({ permissions: EDITS_USERS, acl: [assigning(the.finance)] });
    const key = ok(await app.admin.post("/api-keys", { description: "", userId: owner.id, acl: [allow(EDITS_USERS)] }));
    const give = async (role) =>
      (await app.as(key.secretKey).change(`/users/${owner.id}`, { roleIds: [role] })).body.detail;
    expect(await give(the.finance.id)).toContain("The API key is the cause");
    expect(await give(ADMINISTRATOR)).not.toContain("API key");
  });

  test("says so when the key's expiry is the cause", async () => {
    const key = ok(await app.admin.post("/api-keys", { description: "", expiredTime: "2040-01-01T00:00:00Z" }));
    const user = await app.user({ roleIds: [the.finance.id] });
    await refused(
      () => app.as(key.secretKey).change(`/users/${user.id}`, { password: PASSWORD }),
      /API key is the cause/,
    );
  });
});
