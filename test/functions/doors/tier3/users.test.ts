import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import { allow, ok, unique, useService } from "../../../support/service.ts";
import { newUser, tier3Client } from "../../../support/tier3.ts";

const app = useService();
let door;
beforeAll(async () => {
  door = tier3Client(app.url, app.credentials.apiKey);
  await app.organization({ id: "1000", name: "West", timeZone: "Pacific Standard Time" });
  await door.create("taken");
});

const stored = async (username, client = app.admin) => ok(await client.get(`/users?filter=username:${username}`))[0];
const update = async (UserName, more) => (await door.run("UpdateUser", newUser(UserName, more))).UserDetails;

const OPTIONAL = {
  AlternateEmailAddress: "other@example.com",
  Title: "Clerk",
  OfficeNumber: "001",
  MobileNumber: "+1 002",
  FaxNumber: "003",
  SAMLUserName: "CORP\\desk",
};
const UNSET = Object.fromEntries(Object.keys(OPTIONAL).map((name) => [name, null]));

test("the example of docs/reference/tier3.md logs on and creates a user", async () => {
  const [, script] = /```sh\n(.*?)```/s.exec(readFileSync("docs/reference/tier3.md", "utf8"));
  const env = { PATH: process.env.PATH, URL: app.url, KEY_ID: app.credentials.apiKeyId, KEY: app.credentials.apiKey };
  const { stdout } = await promisify(execFile)("sh", ["-c", script], { env, cwd: app.folder });
  expect(stdout).toMatch(/"Success":true,"Message":"User successfully created.","StatusCode":0}$/);
  expect((await stored("dns-desk")).roleIds).toEqual(["dns-manager", "account-viewer"]);
});

describe("CreateUser", () => {
  test("stores every field where the other doors find it, and replies in the vendor's order", async () => {
    const more = { ...OPTIONAL, AllowSMSAlerts: true, Roles: [2, 8], TimeZoneID: "Tokyo Standard Time" };
    const reply = await door.call("CreateUser", newUser("full", more));
    const UserDetails = {
      ...newUser("full"),
      AlternateEmailAddress: "other@example.com",
      Title: "Clerk",
      OfficeNumber: "001",
      MobileNumber: "+1 002",
      AllowSMS: true,
      FaxNumber: "003",
      SAMLUserName: "CORP\\desk",
      TimeZoneID: "Tokyo Standard Time",
      Roles: [2, 8],
    };
    const expected = { UserDetails, Success: true, Message: "User successfully created.", StatusCode: 0 };
    expect(JSON.stringify(reply)).toBe(JSON.stringify(expected));
    expect(await door.details("FULL")).toEqual({ ...UserDetails, Status: "Active" });
    expect(await stored("full")).toMatchObject({
      email: "desk@example.com",
      alternateEmail: "other@example.com",
      firstName: "Front",
      lastName: "Desk",
      title: "Clerk",
      businessPhone: "001",
      mobilePhone: "+1 002",
      faxNumber: "003",
      timeZone: "Tokyo Standard Time",
      roleIds: ["server-administrator", "dns-manager"],
      vendor: { tier3: { allowSms: true, samlUserName: "CORP\\desk" } },
    });
    expect((await app.audit()).at(-1)).toMatchObject({ type: "user.created", door: "tier3" });
  });

  test("takes null for what is unset, a number for the alias, and the table's Last Name", async () => {
    const more = { ...UNSET, Roles: null, AccountAlias: 1000, LastName: undefined, "Last Name": "Spaced" };
    const expected = { ...UNSET, AccountAlias: "1000", LastName: "Spaced", AllowSMS: false, Roles: [] };
    expect(await door.create("bare", more)).toMatchObject(expected);
    expect((await stored("bare", app.admin.in("1000"))).vendor).toEqual({});
  });

  test("gives each role number its built-in role, and role 9 everything", async () => {
    const Roles = [2, 3, 8, 9, 10, 12, 13, 14, 15];
    expect((await door.create("all-roles", { Roles: [...Roles, 2] })).Roles).toEqual(Roles);
    expect((await app.admin.check("all-roles", "Anything")).context.roles).toEqual(["Account Administrator"]);
  });

  test.each([
    [undefined, "Pacific Standard Time", /created\.$/],
    [null, "Pacific Standard Time", /created\.$/],
    ["", "Pacific Standard Time", /created\.$/],
    ["Mars Standard Time", "Pacific Standard Time", /"Mars Standard Time" is not in the list/],
    ["Europe/Berlin", "Pacific Standard Time", /is not in the list/],
    [" w. europe standard time", "W. Europe Standard Time", /created\.$/],
    ["Central Standard Time(Mexico)", "Central Standard Time(Mexico)", /created\.$/],
    ["Central Standard Time (Mexico)", "Central Standard Time (Mexico)", /created\.$/],
  ])("stores the time zone %j as %s", async (TimeZoneID, zone, message) => {
    const name = unique("zoned");
    const reply = await door.run("CreateUser", newUser(name, { AccountAlias: "1000", TimeZoneID }));
    expect(reply).toMatchObject({ UserDetails: { TimeZoneID: zone }, Message: expect.stringMatching(message) });
    expect((await stored(name, app.admin.in("1000"))).timeZone).toBe(zone);
  });
});

test.each([
  ["CreateUser", { AccountAlias: undefined }, 1600, "AccountAlias: is required"],
  ["CreateUser", { AccountAlias: "nowhere" }, 5, "no such organization"],
  ["CreateUser", { UserName: " " }, 1704, "UserName: is required"],
  ["CreateUser", { UserName: "TAKEN" }, 1701, "UserName: "],
  ["CreateUser", { UserName: "a\nb" }, 3, "UserName: must not contain line breaks"],
  ["CreateUser", { EmailAddress: null }, 1700, "EmailAddress: is required"],
  ["CreateUser", { FirstName: "" }, 1702, "FirstName: is required"],
  ["CreateUser", { LastName: undefined }, 1703, "LastName: is required"],
  ["CreateUser", { Roles: [2, 4] }, 1706, "Roles: 4 is not one of"],
  ["CreateUser", { Roles: [100000] }, 1706, "Roles: 100000"],
  ["CreateUser", { Roles: [2.5] }, 1706, "whole numbers"],
  ["CreateUser", { Roles: [[9]] }, 1706, "whole numbers"],
  ["CreateUser", { EmailAddress: "desk" }, 1707, "EmailAddress: must be an e-mail"],
  ["CreateUser", { AlternateEmailAddress: "a b@c" }, 1707, "AlternateEmailAddress: "],
  ["CreateUser", { AllowSMSAlerts: "maybe" }, 3, "AllowSMSAlerts: must be true or false"],
  ["CreateUser", { OfficeNumber: "1".repeat(51) }, 3, "OfficeNumber: must have at most 50"],
  ["CreateUser", { SAMLUserName: "x".repeat(256) }, 3, "SAMLUserName: must have at most 255"],
  ["CreateUser", { Title: { a: 1 } }, 3, "Title: must be text"],
  ["CreateUser", { Title: "\ud800" }, 3, "Title: must be text"],
  ["CreateUser", { email: "a@b.c" }, 3, "email: is not a field"],
  ["CreateUser", { username: "another" }, 3, "UserName: is given twice"],
  ["CreateUser", { Status: "Disabled" }, 3, "Call SuspendUser"],
  ["UpdateUser", { UserName: undefined }, 1704, "UserName"],
  ["UpdateUser", {}, 1705, "no such user"],
  ["UpdateUser", { UserName: "taken", EmailAddress: undefined }, 1700, "EmailAddress"],
  ["UpdateUser", { UserName: "taken", FirstName: null }, 1702, "FirstName"],
  ["UpdateUser", { UserName: "taken", LastName: " " }, 1703, "LastName"],
  ["UpdateUser", { UserName: "taken", Roles: [1] }, 1706, "Roles"],
  ["UpdateUser", { UserName: "taken", EmailAddress: "@" }, 1707, "EmailAddress"],
  ["UpdateUser", { UserName: "taken", Status: "Disabled" }, 3, "Call SuspendUser"],
  ["GetUserDetails", { AccountAlias: "" }, 1600, "AccountAlias"],
  ["GetUserDetails", { AccountAlias: "nowhere" }, 5, "organization"],
  ["GetUserDetails", { UserName: null }, 1704, "UserName"],
  ["GetUserDetails", { UserName: "x".repeat(5000) }, 1705, "no such user"],
  ["GetUsers", { AccountAlias: null }, 1600, "AccountAlias"],
  ["GetUsers", { AccountAlias: "x".repeat(5000) }, 5, "organization"],
])("%s refuses case %#, stores nothing, and names the cause", async (operation, more, StatusCode, cause) => {
  expect(await app.storingNothing(() => door.call(operation, newUser("nobody", more)))).toEqual({
    [operation === "GetUsers" ? "Users" : "UserDetails"]: null,
    Success: false,
    Message: expect.stringContaining(cause),
    StatusCode,
  });
});

describe.each(["DeleteUser", "SuspendUser", "UnsuspendUser"])("%s", (operation) => {
  test.each([
    [{}, 1704],
    [{ UserName: "nobody" }, 1705],
    [{ UserName: "taken", AccountAlias: "1000" }, 1705],
    [{ UserName: "taken", AccountAlias: "nowhere" }, 5],
    [{ UserName: "taken", Account: "1000" }, 3],
  ])("answers %j with %i", async (fields, code) => {
    expect(await app.storingNothing(() => door.code(operation, fields))).toBe(code);
  });
});

describe("UpdateUser", () => {
  test("keeps what is left out, and clears what is null or empty", async () => {
    const more = { ...OPTIONAL, AllowSMSAlerts: true, Roles: [2], TimeZoneID: "UTC+12", AccountAlias: "1000" };
    const created = await door.create("edited", more);
    const edit = (fields) => update("edited", { AccountAlias: undefined, ...fields });
    expect(await edit({ FirstName: "Back", Roles: null })).toEqual({ ...created, FirstName: "Back" });
    expect(await edit({ ...UNSET, Title: "", AllowSMSAlerts: false, Roles: [], TimeZoneID: null })).toEqual({
      ...created,
      ...UNSET,
      AllowSMS: false,
      Roles: [],
      TimeZoneID: "Pacific Standard Time",
    });
  });

  test("keeps the roles that have no number, and the windows of assignments", async () => {
    const role = await app.role({ name: "Auditors" });
    const roleWindows = {
      [role.id]: { validTo: "2040-01-01T00:00:00Z" },
      "dns-manager": { validFrom: "2039-01-01T00:00:00Z" },
    };
    await app.user({ username: "windowed", roleIds: [role.id, "dns-manager", "billing-manager"], roleWindows });
    expect(await door.run("UpdateUser", { UserName: "windowed", Roles: [14, 8] })).toMatchObject({
      UserDetails: { Roles: [8, 14] },
      Message: expect.stringMatching(/updated\. The role "Auditors" .* kept\. Role 8 keeps its start and end/),
    });
    expect(await stored("windowed")).toMatchObject({
      roleIds: [role.id, "dns-manager", "server-operator"],
      roleWindows,
    });
    await door.run("UpdateUser", { UserName: "windowed", Roles: [] });
    expect((await stored("windowed")).roleIds).toEqual([role.id]);
  });

  test.each([
    ["nothing but a username", {}],
    ["an IANA zone", { timeZone: "Europe/Berlin", email: "a@example.com" }],
    ["a Windows zone that the list lacks", { timeZone: "Libya Standard Time" }],
    ["empty and blank text", { title: "", firstName: " " }],
    ["another status", { status: "pending-confirmation" }],
    ["rules of its own", { acl: [allow("A")], allowedIps: ["203.0.113.0/24"], level: 400, roleIds: ["dns-manager"] }],
  ])("changes nothing when it gets back a user with %s, as JSON or as XML", async (_, fields) => {
    const { username } = await app.user(fields);
    const read = { AccountAlias: "root", UserName: username };
    const [xml] = /<UserDetails .*<\/UserDetails>/.exec(
      (await door.http.post("/REST/User/GetUserDetails/XML", read)).text,
    );
    await app.storingNothing(async () => {
      await door.run("UpdateUser", await door.details(username));
      expect((await door.http.post("/REST/User/UpdateUser/JSON", xml)).body.StatusCode).toBe(0);
    });
  });

  test("refuses a role above the user's level with 1706", async () => {
    ok(await app.admin.change("/roles/security-manager", { requiredLevel: 100 }));
    await app.user({ username: "portal", level: 100 });
    ok(await app.admin.change("/roles/network-manager", { requiredLevel: 200 }));
    expect(await door.code("UpdateUser", { UserName: "portal", Roles: [13] })).toBe(0);
    expect(await door.code("UpdateUser", { UserName: "portal", Roles: [12] })).toBe(1706);
  });
});

test("suspending, unsuspending and deleting act on the very next decision", async () => {
  const UserName = "cycled";
  await door.create(UserName, { Roles: [9] });
  for (const [operation, Message, reason, Status] of [
    ["SuspendUser", "User suspended.", "inactive", "Disabled"],
    ["UnsuspendUser", "User unsuspended.", "allowed-by-entry", "Active"],
    ["DeleteUser", "User deleted.", "unknown-subject", undefined],
  ]) {
    expect(await door.call(operation, { UserName })).toEqual({ Success: true, Message, StatusCode: 0 });
    expect((await app.admin.check(UserName, "Anything")).context.reason).toBe(reason);
    expect((await door.call("GetUserDetails", { AccountAlias: "root", UserName })).UserDetails?.Status).toBe(Status);
  }
});

test("GetUsers lists one account by name, and GetAccounts the caller's own first", async () => {
  await app.organization({ id: "zone", name: "Zone", timeZone: "Asia/Tokyo" });
  await app.organization({ id: "annex", name: "Annex", parentId: "zone" });
  const { key } = await app.member({ username: "viewer", roleIds: ["account-viewer"] }, "zone");
  await door.create("Clerk", { AccountAlias: "ZONE" });
  const viewer = tier3Client(app.url, key.secretKey);

  const { Users } = await viewer.run("GetUsers", { AccountAlias: "zone" });
  expect(Users).toEqual([await viewer.details("clerk", "zone"), await viewer.details("viewer", "zone")]);
  expect(Users.map(({ TimeZoneID }) => TimeZoneID)).toEqual(["Asia/Tokyo", "Asia/Tokyo"]);
  expect((await viewer.run("GetUsers", { AccountAlias: "annex" })).Users).toEqual([]);
  expect((await viewer.run("GetAccounts")).Accounts).toEqual([
    { AccountAlias: "zone", ParentAlias: null, Location: "", BusinessName: "Zone", IsActive: true },
    { AccountAlias: "annex", ParentAlias: "zone", Location: "", BusinessName: "Annex", IsActive: true },
  ]);
});
