import { deny, ok, PASSWORD } from "../../../support/service.ts";
import { useDoor } from "./support.ts";

const { app, door } = useDoor();
const ADMINISTRATOR = { roleIds: ["account-administrator"] };
const FORBIDDEN = "Authorization failed; Operation forbidden by ACL";

const COMMANDS = {
  CreateRoleUser: { ROLEID: "new", PASSWORD, SUBUSER: "home" },
  UpdateRoleUser: { ROLEID: "target", STATUS: "INACTIVE", SUBUSER: "home" },
  DeleteRoleUser: { ROLEID: "target", SUBUSER: "home" },
  StatusRoleUser: { ROLEID: "target", SUBUSER: "home" },
  QueryRoleUserList: { SUBUSER: "home" },
  StartSession: {},
  EndSession: {},
};

async function sessionOf(client, terms) {
  return door.as({ s_session: (await client.run("StartSession", terms)).SESSION[0] });
}
const codeOf = async (client) => (await client.call("QueryRoleUserList", { LIMIT: 1 })).code;

beforeAll(async () => {
  for (const [id, parentId] of [["home"], ["beside"], ["below", "home"]]) await app.organization({ id, parentId });
  await app.user({ username: "target" }, app.admin.in("home"));
});

describe("every command", () => {
  // A session that is used after a second is renewed, which would count as something stored.
  beforeEach(() => {
    app.time = Date.now();
  });

  const codesFor = (client, more) =>
    app.storingNothing(async () => {
      const codes = [];
      for (const [command, parameters] of Object.entries(COMMANDS))
        codes.push((await client.call(command, parameters, more)).code);
      return codes;
    });

  /** A key and a session of an administrator, both used once before `revoke`. */
  async function revoked(revoke) {
    const member = await app.member(ADMINISTRATOR, "home");
    const key = door.as(member.key.secretKey);
    const session = await sessionOf(key);
    expect([await codeOf(key), await codeOf(session)]).toEqual([200, 200]);
    await revoke({ ROLEID: member.user.username, SUBUSER: "home" }, member, session);
    return [key, session];
  }

  test.each([
    ["no credential", async () => [door.as({}), door.as({ s_login: "root" }), door.as({ s_session: "" })]],
    [
      "a deleted key",
      () => revoked(async (_, { key }) => ok(await app.admin.in("home").delete(`/api-keys/${key.id}`))),
    ],
    ["an ended session", async () => (await revoked((_, __, session) => session.run("EndSession"))).slice(1)],
    ["an inactive user", () => revoked((user) => door.admin.run("UpdateRoleUser", { ...user, STATUS: "INACTIVE" }))],
    ["a deleted user", () => revoked((user) => door.admin.run("DeleteRoleUser", user))],
    [
      "an address that is not allowed",
      () => revoked((user) => door.admin.run("UpdateRoleUser", { ...user, ALLOWEDIP0: "203.0.113.9" })),
    ],
  ])("answers %s with 530, whatever s_remoteaddr claims", async (_, make) => {
    for (const client of await make()) {
      expect(await codesFor(client, { s_remoteaddr: "203.0.113.9" })).toEqual(Array(7).fill(530));
    }
  });

  test.each(["beside", "below"])("finds no such account for an administrator of the one %s", async (id) => {
    const client = door.as((await app.member(ADMINISTRATOR, id)).key.secretKey);
    expect(await codesFor(await sessionOf(client), { s_user: "home" })).toEqual([541, 545, 545, 545, 541, 541, 545]);
    for (const [command, parameters] of Object.entries(COMMANDS).slice(0, 5)) {
      expect((await client.call(command, parameters)).description).toMatch(/SUBUSER: there is no such account$/);
    }
  });

  test("is refused by a deny", async () => {
    const { user, key } = await app.member(ADMINISTRATOR, "home");
    const session = await sessionOf(door.as(key.secretKey));
    const ACL = Object.keys(COMMANDS).map((command) => `${command}():DENY`);
    await door.admin.run("UpdateRoleUser", { ROLEID: user.username, SUBUSER: "home", ACL });
    expect(await codesFor(session)).toEqual(Array(7).fill(531));
    expect((await door.as(key.secretKey).call("StartSession")).description).toBe(FORBIDDEN);
    expect((await app.as(key.secretKey).get("/users")).status).toBe(403);
  });
});

test("SUBUSER must lie within the view of s_user", async () => {
  const codes = [];
  for (const SUBUSER of ["below", "home", "beside", "root"]) {
    codes.push((await door.admin.call("QueryRoleUserList", { SUBUSER }, { s_user: "home" })).code);
  }
  expect(codes).toEqual([200, 200, 541, 541]);
});

describe("a login", () => {
  beforeAll(async () => {
    const user = { PASSWORD, SUBUSER: "home", ACL0: "QueryRoleUserList():ALLOW" };
    await door.admin.run("CreateRoleUser", { ...user, ROLEID: "o!ps", ALLOWEDIP0: "127.0.0.0/8" });
    await door.admin.run("CreateRoleUser", { ...user, ROLEID: "away", ALLOWEDIP0: "203.0.113.9" });
  });

  test("with s_otp works for a user without a second factor", async () => {
    expect(await codeOf(door.as({ s_login: "HOME!O!ps", s_password: PASSWORD, s_otp: "123456" }))).toBe(200);
  });

  test.each([
    ["a wrong password", { s_login: "home!o!ps", s_pw: `${PASSWORD} ` }],
    ["another account", { s_login: "beside!o!ps", s_pw: PASSWORD }],
    ["an address that is only claimed", { s_login: "home!away", s_pw: PASSWORD, s_remoteaddr: "203.0.113.9" }],
  ])("with %s fails without a reason, even beside a good key", async (_, fields) => {
    const { code, description } = await door.admin.call("QueryRoleUserList", {}, fields);
    expect([code, description]).toEqual([530, "Authentication failed"]);
  });

  test("takes the new password after a change, which ends the sessions", async () => {
    const session = await sessionOf(door.as({ s_login: "home!o!ps", s_pw: PASSWORD }));
    await door.admin.run("UpdateRoleUser", { ROLEID: "o!ps", SUBUSER: "home", PASSWORD: "a=b&c+d %41 é" });
    expect((await session.call("EndSession")).description).toBe("Authentication failed; SESSION NOT FOUND");
    expect(await codeOf(door.as({ s_login: "home!o!ps", s_pw: "a=b&c+d %41 é" }))).toBe(200);
  });
});

describe("a session", () => {
  test.each([
    [{}, [599, 599, 600], [200, 200, 530]],
    [{ TIMEOUT: 60, TYPE: "API" }, [59, 59, 60], [200, 200, 530]],
    [{ TIMEOUT: 60, MAXTTL: 100 }, [50, 49, 1], [200, 200, 530]],
  ])("started with %j answers after pauses of %j seconds with %j", async (terms, pauses, expected) => {
    app.time = Date.now();
    const session = await sessionOf(door.admin, terms);
    const codes = [];
    for (const seconds of pauses) {
      app.time += seconds * 1_000;
      codes.push(await codeOf(session));
    }
    expect(codes).toEqual(expected);
  });

  test("is not kept alive from an address that is not allowed", async () => {
    const { user, key } = await app.member(ADMINISTRATOR);
    app.time = Date.now();
    const session = await sessionOf(door.as(key.secretKey), { TIMEOUT: 60 });
    await door.admin.run("UpdateRoleUser", { ROLEID: user.username, ALLOWEDIP0: "203.0.113.9" });
    app.time += 50_000;
    expect(await codeOf(session)).toBe(530);
    await door.admin.run("UpdateRoleUser", { ROLEID: user.username, ALLOWEDIP0: "" });
    app.time += 10_000;
    expect(await codeOf(session)).toBe(530);
  });

  test("cannot start another", async () => {
    expect((await (await sessionOf(door.admin)).call("StartSession")).code).toBe(531);
  });
});

describe("the caller's own rules see the command's parameters", () => {
  test.each([
    ["UpdateRoleUser[ROLEID=USER-*]:DENY", "ALLOW", { DESCRIPTION0: "x" }, 531],
    ["UpdateRoleUser[PASSWORD=*]:DENY", "ALLOW", { PASSWORD }, 531],
    ["UpdateRoleUser[PASSWORD=*]:DENY", "ALLOW", { DESCRIPTION0: "x" }, 200],
    ["UpdateRoleUser[PASSWORD=correct*]:ALLOW", "DENY", { PASSWORD }, 531],
    ["UpdateRoleUser(STATUS=INACTIVE):ALLOW", "DENY", { STATUS: "INACTIVE" }, 200],
    ["UpdateRoleUser(STATUS=INACTIVE):ALLOW", "DENY", { STATUS: "ACTIVE" }, 531],
    ["UpdateRoleUser[ACL0=*]:DENY", "ALLOW", { ACL5: "A():DENY" }, 531],
    ["UpdateRoleUser[ACL=*]:DENY", "ALLOW", { ACL0: "" }, 531],
    ["UpdateRoleUser[ALLOWEDIP=10.*]:ALLOW", "DENY", { ALLOWEDIP: ["10.0.0.1", "10.0.0.2"] }, 200],
    ["UpdateRoleUser[ALLOWEDIP=10.*]:ALLOW", "DENY", { ALLOWEDIP: ["10.0.0.1", "0.0.0.0/0"] }, 531],
    ["UpdateRoleUser[SUBUSER=*]:ALLOW", "DENY", { SUBUSER: "root" }, 531],
  ])("%s with the default %s answers %j with %i", async (rule, DEFAULTPOLICY, parameters, code) => {
    const client = await door.member([rule], { DEFAULTPOLICY });
    const reply = await client.call("UpdateRoleUser", { ROLEID: (await app.user()).username, ...parameters });
    expect([reply.code, reply.description === FORBIDDEN]).toEqual([code, code === 531]);
  });
});

test("a deny in the REST API's words holds", async () => {
  const { key } = await app.member({ ...ADMINISTRATOR, acl: [deny("GetUser", { username: ["admin"] })] });
  expect((await door.as(key.secretKey).call("StatusRoleUser", { ROLEID: "ADMIN" })).description).toBe(FORBIDDEN);
});

test("nobody hands out more than they hold", async () => {
  const client = await door.member(["UpdateRoleUser():ALLOW", "Renew[domain=*.uk]:ALLOW"]);
  const ROLEID = (await app.user()).username;
  await client.run("UpdateRoleUser", { ROLEID, ACL0: "Renew[DOMAIN=*.co.uk]:ALLOW" });
  for (const wider of [{ ACL0: "Renew():ALLOW" }, { DEFAULTPOLICY: "ALLOW" }]) {
    const { code, description } = await app.storingNothing(() => client.call("UpdateRoleUser", { ROLEID, ...wider }));
    expect([code, description]).toEqual([531, expect.stringContaining("grant guard")]);
  }
});

test("writes past the organization's limit give 425, and reads go on", async () => {
  const { id } = await app.organization({ writesPerMinute: 3 });
  const client = door.as((await app.member(ADMINISTRATOR, id)).key.secretKey);
  const codes = [];
  for (const command of ["CreateRoleUser", "UpdateRoleUser", "DeleteRoleUser", "DeleteRoleUser", "StatusRoleUser"]) {
    codes.push((await client.call(command, { ROLEID: "absent" })).code);
  }
  expect(codes).toEqual([504, 545, 545, 545, 545]);
  const { username } = await app.user({}, app.admin.in(id));
  expect((await client.call("UpdateRoleUser", { ROLEID: username, DESCRIPTION: "New" })).code).toBe(425);
});
