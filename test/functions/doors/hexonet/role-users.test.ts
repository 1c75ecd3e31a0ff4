import { readFileSync } from "node:fs";
import { BatchWriteCommand } from "@aws-sdk/lib-dynamodb";
import { organizationWrite, readOrganization } from "../../../../shared/store/organizations.ts";
import { allow, deny, ok, PASSWORD, unique } from "../../../support/service.ts";
import { useDoor } from "./support.ts";

const { app, door } = useDoor();
const update = (ROLEID, parameters) => door.admin.run("UpdateRoleUser", { ROLEID, ...parameters });
const status = (ROLEID) => door.admin.run("StatusRoleUser", { ROLEID });
const may = async (...question) => (await app.admin.check(...question)).decision;

describe("the example of docs/reference/hexonet.md", () => {
  const page = readFileSync("docs/reference/hexonet.md", "utf8");
  const [command, response] = [/^\[COMMAND\]$.*?^EOF$/ms, /^\[RESPONSE\]$.*?^EOF$/ms].map((part) => part.exec(page)[0]);

  test("gets the answer that the page shows", async () => {
    const { text } = await door.admin.send(command, {
      headers: { "content-type": "application/x-www-form-urlencoded" },
    });
    expect(text).toBe(`${response}\n`.replaceAll("\n", "\r\n"));
  });

  test.each([
    ["RenewDomain", { domain: "shop.co.uk", period: 1 }, true],
    ["renewdomain", { DOMAIN: "SHOP.UK", PERIOD: "1" }, true],
    ["RenewDomain", { domain: "shop.co.uk", period: 2 }, false],
    ["RenewDomain", { domain: "shop.co.uk", period: 10 }, false],
    ["RenewDomain", { domain: "shop.co.uk" }, false],
    ["RenewDomain", { domain: "shop.uk.com", period: 1 }, false],
    ["QueryDomainList", { limit: 5 }, true],
    ["StatusDomain", {}, true],
    ["TransferDomain", { domain: "shop.co.uk" }, false],
  ])("answers %s %j with %s", async (action, parameters, decision) => {
    expect(await may("renewals", action, parameters)).toBe(decision);
  });

  test("reads back as it was written", async () => {
    expect((await status("renewals")).ACL).toEqual([...command.matchAll(/^ACL\d+ = (.*)$/gm)].map(([, line]) => line));
  });
});

test("every parameter of CreateRoleUser is stored, and comes back", async () => {
  await app.organization({ id: "shop" });
  app.time = Date.parse("2031-02-03T04:05:06.700Z");
  const settings = {
    ROLEID: "Zoë 007",
    SUBUSER: "SHOP",
    DESCRIPTION: ['1e5 & <b> "true" = 100%', "", "+third"],
    ALLOWEDIP: ["10.0.0.0/8", "2001:db8::1"],
    ACL: ["a( x = 1 ) : deny"],
    STATUS: "INACTIVE",
    DEFAULTPOLICY: "ALLOW",
  };
  expect(await door.admin.run("CreateRoleUser", { ...settings, PASSWORD })).toEqual({});
  expect(await door.admin.settings("ZOË 007", { SUBUSER: "SHOP" })).toEqual({ ...settings, ROLEID: "ZOË 007" });
  expect(await door.stored("Zoë 007", "shop")).toMatchObject({
    description: '1e5 & <b> "true" = 100%\n\n+third',
    allowedIps: settings.ALLOWEDIP,
    acl: [deny("a", { x: ["1"] }, { ignoreCase: true, required: ["x"] })],
    status: "inactive",
    defaultPolicy: "allow",
  });
  expect((await door.admin.call("StatusRoleUser", { ROLEID: "Zoë 007" })).code).toBe(545);

  app.time += 60_000;
  await update("Zoë 007", { SUBUSER: "shop", ACL: [""], ALLOWEDIP: [""], DESCRIPTION: [""], STATUS: "active" });
  expect(await door.admin.run("StatusRoleUser", { ROLEID: "Zoë 007" }, { s_user: "shop" })).toEqual({
    STATUS: ["ACTIVE"],
    DEFAULTPOLICY: ["ALLOW"],
    OTPSTATUS: ["INACTIVE"],
    CREATEDDATE: ["2031-02-03 04:05:06"],
    UPDATEDDATE: ["2031-02-03 04:06:06"],
  });
  const audit = await app.audit();
  expect(audit.at(-1)).toMatchObject({ type: "user.updated", door: "hexonet", address: "127.0.0.1" });
  expect(JSON.stringify(audit)).not.toContain(PASSWORD);

  await door.admin.run("DeleteRoleUser", { ROLEID: "Zoë 007", SUBUSER: "shop" });
  expect(await door.stored("Zoë 007", "shop")).toBeUndefined();
});

test("a new role user is active and may do nothing", async () => {
  await door.admin.run("CreateRoleUser", { ROLEID: "plain", PASSWORD });
  expect(await status("plain")).toMatchObject({ STATUS: ["ACTIVE"], DEFAULTPOLICY: ["DENY"] });
  expect(await may("plain", "Anything")).toBe(false);
});

test.each([
  [["Renew[d=*.uk]:DENY"], { d: "a.UK" }, "denied-by-entry"],
  [["Renew[d=*.uk]:DENY"], {}, "allowed-by-default"],
  [["Renew(d=*.uk):DENY"], {}, "missing-parameter"],
  [["Renew(d=*.uk):DENY"], { d: "a.com" }, "allowed-by-default"],
  [["Renew(", "d=*.uk", "p=1", "):DENY"], {}, "allowed-by-default"],
  [["Renew[otp=*]:DENY"], { otp: "" }, "denied-by-entry"],
  [["Renew():ALLOW", "Re*[]:DENY"], {}, "denied-by-entry"],
])("with %j and the default ALLOW, Renew %j is %s", async (ACL, parameters, reason) => {
  const { username } = await app.user();
  await update(username, { ACL, DEFAULTPOLICY: "ALLOW" });
  expect((await app.admin.check(username, "Renew", parameters)).context.reason).toBe(reason);
});

describe("bad parameters", () => {
  beforeAll(() => app.user({ username: "taken" }));
  const fresh = { ROLEID: "fresh", PASSWORD };

  test.each(
    [
      ["CreateRoleUser", { PASSWORD }, 504, "Missing required attribute; ROLEID: is required"],
      ["CreateRoleUser", { ...fresh, PASSWORD: "" }, 504, "PASSWORD: is required"],
      ["CreateRoleUser", { ...fresh, ROLEID: "TAKEN" }, 540, "Attribute value is not unique; ROLEID"],
      ["CreateRoleUser", { ...fresh, PASSWORD: "short" }, 541, "Invalid attribute value; PASSWORD: must have 8 to 256"],
      ["CreateRoleUser", { ...fresh, ROLEID: "x".repeat(256) }, 541, "ROLEID: must have at most 255"],
      ["CreateRoleUser", { ...fresh, STATUS: "ON" }, 505, "syntax; STATUS: must be one of: ACTIVE, INACTIVE"],
      ["CreateRoleUser", { ...fresh, DEFAULTPOLICY: "" }, 505, "DEFAULTPOLICY: must be one of: ALLOW, DENY"],
      ["CreateRoleUser", { ...fresh, ALLOWEDIP: ["::1", "10.1"] }, 505, "ALLOWEDIP1: must be an IP address"],
      ["CreateRoleUser", { ...fresh, ALLOWEDIP: Array(201).fill("::1") }, 541, "ALLOWEDIP: must have at most 200"],
      ["CreateRoleUser", { ...fresh, DESCRIPTION: ["a\u0001"] }, 541, "DESCRIPTION: must not contain control"],
      ["CreateRoleUser", { ...fresh, ACL0: "A():ALLOW", ACL7: "B():MAYBE" }, 505, "ACL7: line 2 of the ACL"],
      [
        "CreateRoleUser",
        { ...fresh, ACL: Array.from({ length: 5001 }, (_, n) => `A${n}():DENY`) },
        541,
        "ACL: must have at most 5000",
      ],
      ["CreateRoleUser", { ...fresh, ACL1: "A():ALLOW", ACL01: "A():DENY" }, 507, '"ACL1" is given twice'],
      ["CreateRoleUser", { ...fresh, ALLOWEDIPS0: "::1" }, 503, "Invalid attribute name; ALLOWEDIPS0"],
      ["CreateRoleUser", { ...fresh, SUBUSER: "nobody" }, 541, "SUBUSER: there is no such account"],
      ["CreateRoleUser", { ...fresh, SUBUSER: "" }, 505, "SUBUSER: must not be empty"],
      ["UpdateRoleUser", { ROLEID: "taken", OTPSECRET: "1" }, 505, "OTPSECRET: must be 16 to 128"],
      ["UpdateRoleUser", { ROLEID: "taken", PASSWORD: "" }, 541, "PASSWORD"],
      ["UpdateRoleUser", { ROLEID: "absent" }, 545, "Object not found; ROLEID"],
      ["UpdateRoleUser", { ROLEID: "admin", STATUS: "INACTIVE" }, 549, "administrator"],
      ["DeleteRoleUser", { ROLEID: "admin" }, 549, "Command failed; "],
      ["DeleteRoleUser", { ROLEID: "absent" }, 545, "ROLEID"],
      ["DeleteRoleUser", { ROLEID: "taken", SUBUSER: "nobody" }, 545, "SUBUSER"],
      ["DeleteRoleUser", { ROLEID: "taken", ACL0: "" }, 503, "ACL"],
      ["StatusRoleUser", {}, 504, "ROLEID"],
      ["QueryRoleUserList", { FIRST: -1 }, 505, "FIRST"],
      ["QueryRoleUserList", { LIMIT: "1e2" }, 505, "LIMIT"],
      ["QueryRoleUserList", { ORDERBY: "STATUS" }, 505, "ORDERBY"],
      ["QueryRoleUserList", { USERDEPTH: "DEEP" }, 505, "USERDEPTH"],
      ["QueryRoleUserList", { SUBUSER: "nobody" }, 541, "SUBUSER"],
      ["StartSession", { TIMEOUT: 59 }, 505, "TIMEOUT: must be a whole number from 60 to 3600"],
      ["StartSession", { MAXTTL: 86_401 }, 505, "MAXTTL"],
      ["StartSession", { TYPE: "WEB" }, 505, "TYPE"],
      ["EndSession", {}, 545, "not part of a session"],
      ["constructor", {}, 500, 'Invalid command name; "constructor"'],
      [undefined, { ROLEID: "taken" }, 504, "COMMAND"],
    ].map(([command, parameters, code, cause]) => ({ command, parameters, code, cause })),
  )("$command gives $code ($cause), and stores nothing", async ({ command, parameters, code, cause }) => {
    const reply = await app.storingNothing(() => door.admin.call(command, parameters));
    expect(reply).toMatchObject({ code, description: expect.stringContaining(cause) });
  });
});

describe("a user who was made through the REST API", () => {
  const hidden = [deny("Pay", {}, { required: ["amount"] }), allow("read reports")];
  const shown = [allow(["Renew", "Lock"], { domain: ["*.uk", "*.de"] }), deny("Renew", { owner: ["${subject.id}"] })];
  const make = async () =>
    app.user({
      email: `${unique("ann")}@example.com`,
      description: "  indented \r\n\r\nEOF\rCODE=530\u2028last\u0085\u007f",
      status: "pending-confirmation",
      allowedIps: ["203.0.113.0/24"],
      level: 400,
      roleIds: [(await app.role()).id],
      permissions: ["Query", "Count"],
      acl: [hidden[0], ...shown, hidden[1]],
    });

  test("is shown as rules, with a count of the entries that no rule can stand for", async () => {
    expect(await status((await make()).username)).toMatchObject({
      STATUS: ["INACTIVE"],
      DESCRIPTION: ["indented", "", "EOF", "CODE=530", "last", ""],
      HIDDENENTRIES: ["2"],
      ACL: [
        "Query():ALLOW",
        "Count():ALLOW",
        "Renew[domain=*.uk]:ALLOW",
        "Renew[domain=*.de]:ALLOW",
        "Lock[domain=*.uk]:ALLOW",
        "Lock[domain=*.de]:ALLOW",
        "Renew[owner=${subject.id}]:DENY",
      ],
    });
  });

  test("is not changed by sending back what was shown", async () => {
    const settings = await door.admin.settings((await make()).username);
    await app.storingNothing(() => door.admin.run("UpdateRoleUser", settings));
  });

  test("keeps all else through an update without ACL", async () => {
    const user = await make();
    await update(user.username, { STATUS: "ACTIVE" });
    expect(await door.stored(user.username)).toEqual({ ...user, status: "active", updatedTime: expect.any(String) });
  });

  test("keeps its entries as they are when a rule is added, and reads back as written", async () => {
    const { username } = await make();
    const ACL = [...(await status(username)).ACL, "Extra[", "]: allow"];
    await update(username, { ACL });
    const { permissions, acl } = await door.stored(username);
    expect(permissions).toEqual(["Query", "Count"]);
    expect(acl).toEqual([...shown, allow("Extra", {}, { ignoreCase: true }), ...hidden]);
    expect((await status(username)).ACL).toEqual(ACL);
  });

  test("loses just the rules that are left out, and those that stay go on heeding letter case", async () => {
    const { username } = await make();
    await update(username, { ACL: ["Count():ALLOW", "Lock[domain=*.de]:ALLOW"] });
    const { permissions, acl } = await door.stored(username);
    expect([permissions, acl]).toEqual([["Count"], [allow("Lock", { domain: ["*.de"] }), ...hidden]]);
  });

  test("keeps the hidden entries when the ACL is cleared, and the reply says so", async () => {
    const { username } = await make();
    expect(await update(username, { ACL: [""] })).toEqual({ HIDDENENTRIES: ["2"] });
    const { permissions, acl } = await door.stored(username);
    expect([permissions, acl]).toEqual([[], hidden]);
  });
});

test("the written text gives way once another door has changed the entries", async () => {
  const user = await app.user();
  await update(user.username, { ACL: ["A[", "x = 1", "]:allow"] });
  ok(await app.admin.change(`/users/${user.id}`, { firstName: "Ann" }));
  expect((await status(user.username)).ACL).toEqual(["A[", "x = 1", "]:allow"]);
  ok(await app.admin.change(`/users/${user.id}`, { permissions: ["B"] }));
  expect((await status(user.username)).ACL).toEqual(["B():ALLOW", "A[x=1]:ALLOW"]);
  ok(await app.admin.change(`/users/${user.id}`, { permissions: [], acl: [] }));
  expect((await status(user.username)).ACL).toBeUndefined();
});

test("an ACL of as many commands as the limit allows is stored and read back", async () => {
  const { username } = await app.user();
  const ACL = Array.from({ length: 5_000 }, (_, index) => `Command${index}():ALLOW`);
  await update(username, { ACL });
  expect((await status(username)).ACL).toEqual(ACL);
});

describe("QueryRoleUserList", () => {
  const list = (parameters, client = door.admin) => client.run("QueryRoleUserList", { SUBUSER: "top", ...parameters });

  beforeAll(async () => {
    const tree = [
      ["top", "root", "Bob", "ann", "cy"],
      ["mid", "top", "ann", "dee"],
      ["low", "mid", "al"],
      ["top2", "root", "ann"],
    ];
    app.time = Date.parse("2031-01-01T00:00:00Z");
    for (const [id, parentId, ...usernames] of tree) {
      await app.organization({ id, parentId });
      // The same ids in every organization.
      for (const [index, username] of usernames.entries()) {
        ok(await app.admin.in(id).put(`/users/u${index}`, { username, description: index === 0 ? "one\ntwo" : null }));
      }
    }
  });

  test("gives the paging properties, and a cell in every column", async () => {
    const twice = (value) => [value, value];
    expect(await list({ FIRST: 1, LIMIT: 2 })).toEqual({
      FIRST: ["1"],
      LAST: ["2"],
      COUNT: ["2"],
      TOTAL: ["3"],
      LIMIT: ["2"],
      ROLEID: ["Bob", "cy"],
      DESCRIPTION: ["one two", ""],
      USER: twice("top"),
      STATUS: twice("ACTIVE"),
      DEFAULTPOLICY: twice("DENY"),
      CREATEDDATE: twice("2031-01-01 00:00:00"),
      UPDATEDDATE: twice("2031-01-01 00:00:00"),
    });
  });

  test.each([
    [{}, "top!ann top!Bob top!cy", 3],
    [{ ORDERBY: "ROLEIDDESC", LIMIT: 2 }, "top!cy top!Bob", 3],
    [{ ROLEID: "BOB" }, "top!Bob", 1],
    [{ ROLEID: "b" }, "", 0],
    [{ ROLEID: "*B" }, "top!Bob", 1],
    [{ FIRST: 9 }, "", 3],
    [{ USERDEPTH: "SUBUSER" }, "mid!ann mid!dee", 2],
    [{ USERDEPTH: "SUBUSER", SUBUSER: "low" }, "", 0],
    [{ USERDEPTH: "ALL" }, "low!al mid!ann top!ann top!Bob top!cy mid!dee", 6],
    [{ USERDEPTH: "ALL", ORDERBY: "ROLEIDDESC", FIRST: 1, LIMIT: 2 }, "top!cy top!Bob", 6],
    [{ USERDEPTH: "ALL", ROLEID: "ann" }, "mid!ann top!ann", 2],
    [{ USERDEPTH: "ALL", ROLEID: "a*" }, "low!al mid!ann top!ann", 3],
  ])("with %j lists %j of %i", async (parameters, rows, total) => {
    const { ROLEID = [], USER, TOTAL } = await list(parameters);
    expect([ROLEID.map((name, row) => `${USER[row]}!${name}`).join(" "), TOTAL]).toEqual([rows, [String(total)]]);
  });

  test.each([0, 5_000])("answers LIMIT=%i with the page size in force", async (LIMIT) => {
    expect((await list({ LIMIT })).LIMIT).toEqual(["1000"]);
  });

  test("refuses a list that takes in an account which the caller may not list", async () => {
    const client = await door.member(["QueryRoleUserList():ALLOW", "QueryRoleUserList[SUBUSER=low]:DENY"]);
    expect((await list({ USERDEPTH: "SUBUSER" }, client)).TOTAL).toEqual(["2"]);
    expect((await client.call("QueryRoleUserList", { SUBUSER: "top", USERDEPTH: "ALL" })).code).toBe(531);
  });

  test("refuses a list of more accounts than the limit", async () => {
    await app.organization({ id: "wide" });
    // Straight into the table: 200 calls would take longer than the rest of this file.
    const { store } = app.directory();
    const wide = await readOrganization(store, "wide");
    for (let batch = 0; batch < 8; batch++) {
      const puts = Array.from({ length: 25 }, () => {
        const child = { ...wide, id: unique("child"), ancestors: ["root", "wide"] };
        return { PutRequest: { Item: organizationWrite(undefined, child).put } };
      });
      await store.table.client.send(new BatchWriteCommand({ RequestItems: { [store.table.name]: puts } }));
    }
    expect((await list({ SUBUSER: "wide", USERDEPTH: "SUBUSER" })).TOTAL).toEqual(["0"]);
    const { code, description } = await door.admin.call("QueryRoleUserList", { SUBUSER: "wide", USERDEPTH: "ALL" });
    expect([code, description]).toEqual([541, expect.stringMatching(/USERDEPTH: .*200 organizations/)]);
  });
});
