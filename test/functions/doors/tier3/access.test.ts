import { TIER3_OPERATIONS } from "../../../../functions/doors/tier3/operations.ts";
import { allow, deny, ok, useService } from "../../../support/service.ts";
import { logOn, newUser, pathOf, serviceOf, tier3Client } from "../../../support/tier3.ts";

const app = useService();
const ADMINISTRATOR = { roleIds: ["account-administrator"] };
const doorOf = ({ key }) => tier3Client(app.url, key.secretKey);
let door;

const TARGET = { AccountAlias: "home", UserName: "target" };
const CALLS = {
  CreateUser: newUser("new", { AccountAlias: "home" }),
  UpdateUser: { ...TARGET, Title: "New" },
  GetUserDetails: TARGET,
  GetUsers: { AccountAlias: "home" },
  SuspendUser: TARGET,
  UnsuspendUser: TARGET,
  DeleteUser: TARGET,
};
const ALL_CALLS = { ...CALLS, GetAccounts: {}, Logout: {} };

async function overSoap({ http }, operation, fields) {
  const request = Object.entries(fields).map(([name, value]) => `<${name}>${value}</${name}>`);
  const call = `<${operation}><request>${request.join("")}</request></${operation}>`;
  const envelope = `<Envelope xmlns="http://schemas.xmlsoap.org/soap/envelope/"><Body>${call}</Body></Envelope>`;
  const { text } = await http.post(`/SOAP/${serviceOf(operation)}.asmx`, envelope, { "content-type": "text/xml" });
  return Number(/StatusCode="(\d+)"/.exec(text)[1]);
}

/** The distinct codes of the calls, over REST and over SOAP. */
const codesOf = (client, calls) =>
  app.storingNothing(async () => {
    const codes = new Set();
    for (const call of Object.entries(calls))
      codes.add(await client.code(...call)).add(await overSoap(client, ...call));
    return [...codes];
  });

beforeAll(async () => {
  door = tier3Client(app.url, app.credentials.apiKey);
  for (const [id, parentId] of [["home"], ["beside"], ["below", "home"]]) await app.organization({ id, parentId });
  await app.user({ username: "target" }, app.admin.in("home"));
});

describe("the cookie", () => {
  let member;
  let session;
  beforeAll(async () => {
    member = await app.member(ADMINISTRATOR);
    session = await logOn(app.url, member.key);
  });

  test("has the vendor's shape, and counts at no other door", async () => {
    expect(session.setCookie).toMatch(
      /^Tier3\.API\.Cookie=Seed=\w{64}; expires=.+ GMT; path=\/; HttpOnly; SameSite=Strict$/,
    );
    expect(await session.code("GetAccounts")).toBe(0);
    expect((await session.http.get("/users")).status).toBe(401);
  });

  test.each([
    ["with its attributes", (text) => text],
    ["among others", (text) => `a=b; ${text.split(";")[0]}; c=d`],
    ["quoted", (text) => text.replace(/=(Seed=\w+);.*/, '="$1"')],
    ["escaped", (text) => text.replace("Seed=", "Seed%3D")],
  ])("may come back %s", async (_, spell) => {
    expect(await tier3Client(app.url, { cookie: spell(session.setCookie) }).code("GetAccounts")).toBe(0);
  });

  test("does not make up for a bad bearer, and its token is a good one", async () => {
    const headers = { cookie: session.setCookie, authorization: "Bearer wrong" };
    expect(await tier3Client(app.url, headers).code("GetAccounts")).toBe(100);
    expect(await tier3Client(app.url, /Seed=(\w+)/.exec(session.setCookie)[1]).code("GetAccounts")).toBe(0);
  });

  test("ends when it says that it does", async () => {
    const end = Date.parse(/expires=([^;]+)/.exec(session.setCookie)[1]);
    app.time = end - 1_000;
    expect(await session.code("GetAccounts")).toBe(0);
    app.time = end + 1_000;
    expect(await session.code("GetAccounts")).toBe(100);
  });

  test("is cleared by Logout, and a dead one does not hinder the next Logon", async () => {
    const { http } = await logOn(app.url, member.key);
    expect((await http.post(pathOf("Logout"))).headers["set-cookie"]).toMatch(/Seed=; expires=Thu, 01 Jan 1970/);
    const again = await http.post(pathOf("Logon"), { APIKey: member.key.id, Password: member.key.secretKey });
    expect(again.body).toEqual({ Success: true, Message: "Login Successful", StatusCode: 0 });
  });

  test.each([
    ["no fields", () => ({})],
    ["no password", ({ id }) => ({ APIKey: id })],
    ["no key id", ({ secretKey }) => ({ Password: secretKey })],
    ["a wrong secret", ({ id }) => ({ APIKey: id, Password: "wrong" })],
    ["another key's secret", ({ id }) => ({ APIKey: id, Password: app.credentials.apiKey })],
  ])("is not given for %s, even beside a good bearer", async (_, fieldsOf) => {
    const { body, headers } = await app.storingNothing(() => door.http.post(pathOf("Logon"), fieldsOf(member.key)));
    expect([body.StatusCode, headers["set-cookie"]]).toEqual([100, undefined]);
  });

  test("is not given outside the key's addresses", async () => {
    const key = ok(await app.admin.post("/api-keys", { description: "", allowedIps: ["203.0.113.0/24"] }));
    await expect(logOn(app.url, key)).rejects.toThrow(/got 101/);
    expect(await codesOf(doorOf({ key }), CALLS)).toEqual([101]);
  });
});

describe("every operation", () => {
  const home = () => app.admin.in("home");

  test("is among the calls of these tests", () => {
    const served = TIER3_OPERATIONS.map(({ paths }) => paths[0].split("/")[3]).filter(Boolean);
    expect(served.toSorted()).toEqual(["Logon", ...Object.keys(ALL_CALLS)].toSorted());
  });

  test.each([{}, { cookie: `Tier3.API.Cookie=Seed=${"0".repeat(64)}` }])("answers %j with 100", async (headers) => {
    expect(await codesOf(tier3Client(app.url, headers), ALL_CALLS)).toEqual([100]);
  });

  test.each([
    ["Logout", (session) => session.run("Logout")],
    ["the deletion of the key", async (_, { key }) => ok(await home().delete(`/api-keys/${key.id}`))],
    ["SuspendUser", (_, { user }) => door.run("SuspendUser", { UserName: user.username })],
    ["DeleteUser", (_, { user }) => door.run("DeleteUser", { UserName: user.username })],
  ])("answers 100 after %s", async (_, revoke) => {
    const member = await app.member(ADMINISTRATOR, "home");
    const session = await logOn(app.url, member.key);
    await session.details("target", "home");
    await revoke(session, member);
    expect(await codesOf(session, ALL_CALLS)).toEqual([100]);
  });

  test.each(["beside", "below"])("finds neither the account nor its user from %s it", async (id) => {
    const outsider = doorOf(await app.member(ADMINISTRATOR, id));
    expect(await codesOf(outsider, CALLS)).toEqual([5]);
    const bare = ["UpdateUser", "DeleteUser", "SuspendUser", "UnsuspendUser"].map((name) => [
      name,
      { UserName: "target" },
    ]);
    expect(await codesOf(outsider, Object.fromEntries(bare))).toEqual([1705]);
  });

  test("answers 101 to the cookie of a key without permissions", async () => {
    const { user } = await app.member(ADMINISTRATOR, "home");
    const key = ok(await home().post("/api-keys", { description: "", userId: user.id, acl: [] }));
    expect(await codesOf(await logOn(app.url, key), { ...CALLS, GetAccounts: {} })).toEqual([101]);
  });

  test("succeeds for an administrator of the account", async () => {
    const session = await logOn(app.url, (await app.member(ADMINISTRATOR, "home")).key);
    for (const call of Object.entries(ALL_CALLS)) expect([call[0], await session.code(...call)]).toEqual([call[0], 0]);
  });
});

test("the grant guard refuses a role that the caller does not hold", async () => {
  const clerk = doorOf(await app.member({ acl: [allow(["CreateUser", "UpdateUser"])] }));
  await clerk.create("plain");
  const calls = [
    ["CreateUser", "boss"],
    ["UpdateUser", "plain"],
  ];
  for (const [operation, name] of calls) {
    expect(await app.storingNothing(() => clerk.code(operation, newUser(name, { Roles: [9] })))).toBe(101);
  }
});

test("a deny in another door's words holds", async () => {
  await door.create("protected");
  const client = doorOf(
    await app.member({ ...ADMINISTRATOR, acl: [deny("DeleteRoleUser", { ROLEID: ["protected"] })] }),
  );
  expect(await app.storingNothing(() => client.code("DeleteUser", { UserName: "PROTECTED" }))).toBe(101);
});

test("a username without an account is found below, and refused with 1600 where it is in several", async () => {
  await door.create("twin", { AccountAlias: "below" });
  expect((await door.run("UpdateUser", newUser("twin", { AccountAlias: null }))).UserDetails.AccountAlias).toBe(
    "below",
  );
  await door.create("twin", { AccountAlias: "beside" });
  expect(await app.storingNothing(() => door.call("DeleteUser", { UserName: "twin" }))).toMatchObject({
    StatusCode: 1600,
    Message: 'AccountAlias: is required, because there is a user "twin" in each of "below", "beside"',
  });
  await door.run("DeleteUser", { UserName: "twin", AccountAlias: "beside" });
  expect((await door.details("twin", "below")).UserName).toBe("twin");
});

test("writes count against the limit, and reads do not", async () => {
  await app.organization({ id: "slow", writesPerMinute: 1 });
  const client = doorOf(await app.member(ADMINISTRATOR, "slow"));
  app.time = Date.now();
  await client.create("first", { AccountAlias: "slow" });
  const refusal = await client.call("CreateUser", newUser("second", { AccountAlias: "slow" }));
  expect(refusal).toMatchObject({ StatusCode: 2, Message: expect.stringContaining("1 writes a minute") });
  expect((await client.details("first", "slow")).Status).toBe("Active");
});

describe("on a directory of its own,", () => {
  const fresh = useService();

  test.each([
    ["DeleteUser", {}],
    ["SuspendUser", {}],
    ["UpdateUser", { Roles: [] }],
  ])("%s leaves the last administrator in place, with 6", async (operation, more) => {
    const client = tier3Client(fresh.url, fresh.credentials.apiKey);
    expect(await fresh.storingNothing(() => client.code(operation, { UserName: "admin", ...more }))).toBe(6);
  });
});
