import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import { admInfo, base64, CODES, enaio, itemsOf, succeeded } from "../../../support/enaio.ts";
import { allow, deny, ok, PASSWORD, unique, useService } from "../../../support/service.ts";

const app = useService();
let jobs;
let once;
beforeAll(async () => {
  jobs = enaio(app.admin);
  await app.organization({ id: "once", oneTimePasswords: true, timeZone: "Europe/Berlin" });
  once = enaio(app.admin.in("once"));
});

const create = async (attributes = {}, door = jobs, more = {}) =>
  succeeded(await door.createUser({ benutzer: unique("user"), ...attributes }, more)).item;
const stored = async (username, client = app.admin) => ok(await client.get(`/users?filter=username:${username}`))[0];
const reason = async (username) => (await app.admin.check(username, "Anything")).context.reason;
const signIn = (username, password, id = "root") => app.anonymous.in(id).post("/signin", { username, password });

test("the example of docs/reference/enaio.md creates a user", async () => {
  const [, script] = /```sh\n(.*?)```/s.exec(readFileSync("docs/reference/enaio.md", "utf8"));
  const env = { PATH: process.env.PATH, URL: app.url, TOKEN: app.credentials.apiKey };
  const { stdout } = await promisify(execFile)("sh", ["-c", script], { env });
  const { returnCode, UserInfo } = JSON.parse(stdout);
  expect(returnCode).toBe(0);
  expect(itemsOf(Buffer.from(UserInfo, "base64").toString())).toMatchObject([{ benutzer: "ARCHIVE" }]);
  expect(await stored("ARCHIVE")).toMatchObject({ displayName: "Archive desk", validTo: "2031-01-01T00:00:00Z" });
});

describe("CreateUser", () => {
  test("takes all 22 attributes, makes its own id and osguid, and keeps the cipher nowhere", async () => {
    const kept = {
      account_type: "3",
      bemerkung: "Two\r\nlines\t& <more>",
      benutzer: "007",
      flags: "1",
      geaendert: "1",
      langid: "9",
      locked: "1",
      logincount: "12",
      loginstation: "true",
      logintime: "1700000000",
      name: `Jörg "1e5" O'Neil €`,
      osemail: "desk@example.com",
      profil: "0",
      server_id: "3",
      station: " WS 1 ",
      supervisor: "-1",
      validfrom: "1700000000",
      validto: "4000000000",
    };
    const given = { ...kept, loginName: "bond", id: "5", osguid: "A".repeat(32), passwort: "C1PHERTEXT0042" };
    const { item, message } = succeeded(await jobs.createUser(given));
    const user = await stored("007");
    const keys = { id: String(user.number), osguid: user.guid.replaceAll("-", "").toUpperCase() };

    expect(Object.keys(given)).toHaveLength(22);
    expect(item).toMatchObject({ ...kept, ...keys, loginName: "bond" });
    expect((await jobs.getUser("007")).item).toMatchObject({ ...kept, ...keys, loginname: "bond" });
    expect(user).toMatchObject({
      displayName: kept.name,
      description: kept.bemerkung,
      email: kept.osemail,
      status: "inactive",
      roleIds: ["account-administrator"],
      validFrom: "2023-11-14T22:13:20Z",
    });
    expect(message).toMatch(/needs a password set.*signs in as "007"/);
    expect(JSON.stringify([item, message, await app.items()])).not.toContain(given.passwort);
  });

  test("needs only benutzer, and writes every attribute in alphabetical order", async () => {
    const { item, message } = await jobs.createUser({ benutzer: "bare" });
    expect(message).toBeUndefined();
    expect(item).toMatchObject({
      loginName: "bare",
      profil: "-1",
      locked: "0",
      supervisor: "0",
      name: "",
      validto: "",
    });
    expect(Object.keys(item)).toEqual(Object.keys(item).toSorted());
  });

  test("says that an anonymous account opens nothing", async () => {
    expect((await jobs.createUser({ benutzer: "guest", account_type: 2 })).message).toMatch(/no anonymous access/);
  });

  test.each([
    [{ locked: 0 }, "allowed-by-entry"],
    [{ supervisor: 1 }, "allowed-by-entry"],
    [{ supervisor: 0 }, "denied-by-default"],
    [{ locked: 1 }, "inactive"],
    [{ LOCKED: " 1 " }, "inactive"],
    [{ validfrom: 0, validto: 0 }, "allowed-by-entry"],
    [{ validfrom: 4_000_000_000 }, "not-yet-valid"],
    [{ validto: 1_000_000_000 }, "expired"],
    [{ validto: "31.12.2020 23:59:59" }, "expired"],
  ])("with %j leads to the decision %s", async (attributes, expected) => {
    expect(await reason((await create({ supervisor: -1, ...attributes })).benutzer)).toBe(expected);
  });

  test("reads a time in the organization's zone, and echoes its form until the time changes", async () => {
    const { benutzer, validto } = await create({ validto: "2030/07/01 12:00:00" }, once);
    const user = await stored(benutzer, app.admin.in("once"));
    expect([validto, user.validTo]).toEqual(["2030/07/01 12:00:00", "2030-07-01T10:00:00Z"]);
    ok(await app.admin.in("once").change(`/users/${user.id}`, { validTo: "2033-05-18T03:33:20Z" }));
    expect((await once.getUser(benutzer)).item.validto).toBe("2000000000");
  });

  test.each([
    [{ benutzer: "ADMIN" }, "duplicate", "benutzer"],
    [{ benutzer: "" }, "invalid", "benutzer"],
    [{ benutzer: "x".repeat(256) }, "invalid", "benutzer"],
    [{ osemail: "nobody" }, "invalid", "osemail"],
    [{ bemerkung: "x".repeat(249) }, "invalid", "bemerkung"],
    [{ name: "two\nlines" }, "invalid", "name"],
    [{ locked: "yes" }, "invalid", "locked"],
    [{ locked: 2 }, "invalid", "locked"],
    [{ locked: 0, Locked: 1 }, "invalid", "locked"],
    [{ lokced: 1 }, "invalid", "lokced"],
    [{ supervisor: "false" }, "invalid", "supervisor"],
    [{ account_type: 4 }, "invalid", "account_type"],
    [{ profil: -2 }, "invalid", "profil"],
    [{ mfauthflag: 1 }, "invalid", "mfauthflag"],
    [{ validfrom: "20300131" }, "invalid", "validfrom"],
    [{ validfrom: 2_000_000_000, validto: 2_000_000_000 }, "invalid", "validto: must be later than validfrom"],
  ])("refuses %j as %s, and names %s", async (attributes, code, named) => {
    const result = await app.storingNothing(() => jobs.createUser({ benutzer: "refused", ...attributes }));
    expect(result).toMatchObject({ status: 200, returnCode: CODES[code], message: expect.stringMatching(`^${named}`) });
  });

  const document = (xml) => ({ UserInfo: base64(xml) });
  test.each([
    ["no Flags", { Flags: null }, "missing", "Flags"],
    ["no HasEncoding", { HasEncoding: null }, "missing", "HasEncoding"],
    ["no UserInfo", { UserInfo: null }, "missing", "UserInfo"],
    ["no benutzer", document(admInfo("User", { osemail: "a@example.com" })), "missing", "benutzer"],
    ["no User", document(admInfo("User")), "missing", "no User"],
    ["other Flags", { Flags: 1 }, "invalid", "Flags"],
    ["Flags twice", { flags: 0 }, "invalid", "twice"],
    ["a BOOL that is none", { HasEncoding: "maybe" }, "invalid", "HasEncoding"],
    ["a misspelt parameter", { PlainPasword: 1 }, "invalid", "PlainPasword"],
    ["XML that is not in Base64", { UserInfo: "<AdmInfo/>" }, "invalid", "Base64"],
    ["two users", document(admInfo("User", { benutzer: "a" }, { benutzer: "b" })), "invalid", "several"],
    ["a group", document(admInfo("Group", { name: "a" })), "malformed", "Groups"],
    ["another root", document('<User benutzer="a"/>'), "malformed", "AdmInfo"],
    ["cut-off XML", document("<AdmInfo><Users>"), "malformed", "well-formed"],
    ["a DOCTYPE", document("<!DOCTYPE a><AdmInfo/>"), "malformed", "DOCTYPE"],
    [
      "an attribute sent as an element",
      document('<AdmInfo><Users><User benutzer="a"><locked>1</locked></User></Users></AdmInfo>'),
      "malformed",
      "locked",
    ],
    ["a code page that it does not name", document(Buffer.from('<a b="ö"/>', "latin1")), "malformed", "encoding"],
  ])("refuses a job with %s", async (_, parameters, code, named) => {
    const result = await app.storingNothing(() => jobs.createUser({ benutzer: "refused" }, parameters));
    expect(result).toMatchObject({ returnCode: CODES[code], message: expect.stringContaining(named) });
  });

  const declaring = (encoding, xml) => `<?xml version="1.0" encoding="${encoding}"?>${xml}`;
  const windows = (text) => Buffer.from(text.replace("€", "\x80"), "latin1");
  test.each([
    ["UTF-8 without HasEncoding", (xml) => xml, 0],
    ["UTF-8 with a byte-order mark", (xml) => `\uFEFF${xml}`, 1],
    ["UTF-8 with a terminator", (xml) => `${xml}\0`, 1],
    ["UTF-16LE", (xml) => Buffer.from(`\uFEFF${declaring("UTF-16", xml)}`, "utf16le"), 1],
    ["UTF-16BE without a mark", (xml) => Buffer.from(xml, "utf16le").swap16(), "false"],
    ["declared Windows-1252", (xml) => windows(declaring("windows-1252", xml)), "True"],
    ["declared ISO-8859-1", (xml) => Buffer.from(declaring("ISO-8859-1", xml.replace("€", "&#8364;")), "latin1"), 1],
    ["Windows-1252 without HasEncoding", windows, false],
  ])("reads %s", async (_, encode, HasEncoding) => {
    const UserInfo = base64(encode(admInfo("User", { benutzer: unique("user"), name: "Größe €" })));
    const wrapped = { type: "BASE64", value: UserInfo.replace(/.{76}/g, "$&\r\n") };
    expect((await jobs.run("CreateUser", { UserInfo: wrapped, HasEncoding })).item.name).toBe("Größe €");
  });
});

describe("passwords", () => {
  test.each([[{ passwort: PASSWORD }], [{ passwort: "short" }], [{}]])(
    "PlainPassword with %j fails without one-time passwords",
    async (attributes) => {
      const result = await app.storingNothing(() =>
        jobs.createUser({ benutzer: "p", ...attributes }, { PlainPassword: 1 }),
      );
      expect(result.returnCode).toBe(CODES.noOneTimePasswords);
    },
  );

  test.each([
    [{ passwort: "short" }, "invalid"],
    [{}, "missing"],
  ])("PlainPassword with %j is refused as %s", async (attributes, code) => {
    const result = await once.createUser({ benutzer: "p", ...attributes }, { PlainPassword: 1 });
    expect(result).toMatchObject({ returnCode: CODES[code], message: expect.stringMatching(/^passwort/) });
  });

  test("a plain password serves only to choose another, whatever changepwd says", async () => {
    const user = await create({ passwort: PASSWORD, supervisor: -1, changepwd: 0 }, once, { PlainPassword: true });
    expect(user.changepwd).toBe("1");
    await app.storingNothing(async () => succeeded(await once.changeUser(user.benutzer, {}, { PlainPassword: 1 })));
    const { client } = await app.signIn(user.benutzer, PASSWORD, "once");
    expect((await enaio(client).listUsers()).returnCode).toBe(CODES.forbidden);
    ok(await client.post("/profile/password", { currentPassword: PASSWORD, newPassword: "another long one" }));
    expect((await enaio(client).getUser(user.benutzer)).item.changepwd).toBe("0");

    succeeded(await once.setUser({ id: user.id, passwort: "a third long one" }, { PlainPassword: 1 }));
    expect((await enaio(client).listUsers()).status).toBe(401);
    expect(ok(await signIn(user.benutzer, "a third long one", "once")).token).toBeDefined();
  });

  test("neither the cipher nor loginName signs in, and changepwd waits for the first password", async () => {
    const { benutzer } = await create({ passwort: PASSWORD, loginName: "alias", changepwd: 1, supervisor: -1 });
    expect((await signIn(benutzer, PASSWORD)).status).toBe(401);
    ok(await app.admin.change(`/users/${(await stored(benutzer)).id}`, { password: PASSWORD }));
    expect((await signIn("alias", PASSWORD)).status).toBe(401);
    const { client } = await app.signIn(benutzer);
    const answerAfter = async (changepwd) => {
      succeeded(await jobs.setUser({ benutzer, changepwd }));
      return (await client.get("/roles")).status;
    };
    expect([await answerAfter(""), await answerAfter(0), await answerAfter(1)]).toEqual([403, 200, 403]);
    const result = await app.storingNothing(() => jobs.setUser({ benutzer, passwort: "B624" }));
    expect(result.message).toMatch(/old password still holds/);
  });

  test("changepwd is guarded, and denied, like a password", async () => {
    const weak = await app.member({ acl: [allow("PutUser")] });
    const barred = await app.member({ acl: [allow("*"), deny("PutUser", { password: ["set"] })] });
    const [strong, plain] = [await create({ supervisor: -1, changepwd: 1 }), await create()];
    const results = await app.storingNothing(async () => [
      await enaio(weak.client).setUser({ id: strong.id, changepwd: 0 }),
      await enaio(weak.client).setUser({ benutzer: "admin", changepwd: 1 }),
      await enaio(barred.client).setUser({ id: plain.id, changepwd: 1 }),
    ]);
    expect(results.map(({ returnCode }) => returnCode)).toEqual(Array(3).fill(CODES.forbidden));
  });
});

describe("SetUserAttributes", () => {
  const window = { validFrom: "2020-01-01T00:00:00.250Z", validTo: "2090-01-01T00:00:00.750Z" };
  const foreign = () => ({
    firstName: "Erste",
    lastName: "Letzte",
    status: "pending-confirmation",
    description: `${"long ".repeat(80)}\r\n\uFFFF`,
    preferences: { theme: "dark" },
    roleIds: ["dns-manager", "account-administrator"],
    roleWindows: { "account-administrator": { validTo: "2021-01-01T00:00:00Z" }, "dns-manager": window },
    ...window,
  });

  test.each([
    ["names, a pending status, windows and a password", () => ({ ...foreign(), password: PASSWORD })],
    ["an end at the start of 1970", () => ({ validFrom: "1960-01-01T00:00:00Z", validTo: "1970-01-01T00:00:00Z" })],
    ["an empty display name and description", () => ({ displayName: "", description: "", firstName: "A" })],
  ])("changes nothing in a user with %s that is read and sent back", async (_, fields) => {
    const { username } = await app.user(fields());
    expect((await app.storingNothing(() => jobs.changeUser(username))).returnCode).toBe(0);
  });

  test("changes what differs and keeps the rest", async () => {
    const { updatedTime, _links, ...before } = await app.user(foreign());
    expect((await jobs.getUser(before.username)).item).toMatchObject({ name: "Erste Letzte", locked: "1" });
    succeeded(await jobs.changeUser(before.username, { station: "WS", supervisor: 1, locked: "01" }));
    expect(await stored(before.username)).toMatchObject({ ...before, vendor: { enaio: { station: "WS" } } });

    succeeded(await jobs.changeUser(before.username, { name: "Neu", locked: 0, supervisor: 0, validfrom: "" }));
    const after = await stored(before.username);
    expect(after).toMatchObject({ displayName: "Neu", firstName: "Erste", status: "active", validFrom: null });
    expect([after.roleIds, after.roleWindows]).toEqual([["dns-manager"], { "dns-manager": window }]);
  });

  test("keeps an attribute that is left out, and clears one that is empty", async () => {
    const { id, benutzer } = await create({ osemail: "a@example.com", station: "WS", langid: 7, name: "N", locked: 1 });
    succeeded(await jobs.setUser({ id, osemail: "", station: "", langid: "", locked: "" }));
    expect((await jobs.getUser(benutzer)).item).toMatchObject({
      osemail: "",
      station: "",
      langid: "",
      name: "N",
      locked: "1",
    });
  });

  test("renames by osguid, and takes loginName beside the loginname that was read", async () => {
    const { benutzer, osguid } = await create();
    succeeded(await jobs.setUser({ osguid: osguid.toLowerCase(), benutzer: "renamed" }));
    expect((await jobs.getUser(benutzer)).returnCode).toBe(CODES.unknownUser);
    succeeded(await jobs.changeUser("RENAMED", { loginName: "other" }));
    expect((await jobs.getUser("renamed")).item).toMatchObject({ osguid, loginname: "other" });
  });

  test("refuses keys that name two users or nobody, and a name that is taken", async () => {
    const [one, other] = [await create(), await create()];
    await app.organization({ id: "empty" });
    const results = await app.storingNothing(async () => [
      await jobs.setUser({ id: one.id, osguid: other.osguid, locked: 1 }),
      await jobs.setUser({ locked: 1 }),
      await jobs.setUser({ id: 999_999, benutzer: one.benutzer, locked: 1 }),
      await enaio(app.admin.in("empty")).setUser({ osguid: one.osguid, locked: 1 }),
      await jobs.setUser({ id: one.id, benutzer: other.benutzer }),
    ]);
    const { invalid, missing, unknownUser, duplicate } = CODES;
    expect(results.map(({ returnCode }) => returnCode)).toEqual([
      invalid,
      missing,
      unknownUser,
      unknownUser,
      duplicate,
    ]);
  });
});

describe("DeleteUser", () => {
  test.each([
    [0, "sUser", "benutzer", "sTarget"],
    [1, "sUserGuid", "osguid", "sTargetGuid"],
    [2, "sUserId", "id", "sTargetId"],
  ])("with Flags %i goes by %s", async (Flags, parameter, attribute, heir) => {
    const [user, other] = [await create(), await create()];
    const parameters = { Flags, [parameter]: user[attribute], InheritanceFlags: 3, [heir]: other[attribute] };
    expect(await jobs.run("DeleteUser", parameters)).toMatchObject({
      returnCode: 0,
      message: expect.stringMatching(/handed on/),
    });
    expect(await reason(user.benutzer)).toBe("unknown-subject");
    expect((await jobs.run("DeleteUser", parameters)).returnCode).toBe(CODES.unknownUser);
  });

  test.each([
    [{ sUser: "admin" }, "missing"],
    [{ sUser: "admin", InheritanceFlags: 4 }, "invalid"],
    [{ Flags: 1, sUser: "admin", InheritanceFlags: 0 }, "missing"],
    [{ Flags: 3, sUser: "admin", InheritanceFlags: 0 }, "invalid"],
    [{ Flags: 1, sUserGuid: "no guid", InheritanceFlags: 0 }, "unknownUser"],
  ])("refuses %j as %s", async (parameters, code) => {
    expect((await app.storingNothing(() => jobs.run("DeleteUser", parameters))).returnCode).toBe(CODES[code]);
  });
});

test("GetUserList gives the organization's users by name, under the parameter that was asked for", async () => {
  await app.organization({ id: "listed" });
  const door = enaio(app.admin.in("listed"));
  expect((await door.listUsers()).items).toEqual([]);
  const [second, first] = [await create({ benutzer: "B", locked: 1 }, door), await create({ benutzer: "a" }, door)];
  const { UserList, items } = await door.listUsers();
  const listed = ({ id, benutzer, name, osguid, osemail, locked, profil }) => ({
    id,
    benutzer,
    name,
    osguid,
    osemail,
    locked,
    profil,
  });
  expect(items).toMatchObject([listed(first), listed(second)]);
  expect((await door.run("GetUserList", { OutputUnicode: 1, Extended: 1 })).utfUserList).toBe(UserList);
  expect((await door.run("GetUserList", { $$$SwitchContextUserName$$$: "a" })).returnCode).toBe(CODES.invalid);
});
