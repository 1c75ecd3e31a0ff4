import { readFileSync } from "node:fs";
import { TOTP } from "otpauth";
import { allow, eventually, ok, PASSWORD, useService } from "../support/service.ts";
import { useBrowser } from "./browser.ts";

const app = useService();
const tab = useBrowser(app);
const { field, fill, press, follow, see, open, column, problemOf } = tab;

const read = async (path) => ok(await app.admin.get(path));
const named = async (username) => (await read(`/users?filter=username:${username}`))[0];
const storedToken = () => tab.page.evaluate(() => JSON.parse(sessionStorage.getItem("rolegate.session")).token);

async function signIn(Username, Password, Organization = "") {
  if (tab.page.url().startsWith(app.url)) await tab.page.evaluate(() => sessionStorage.clear());
  await tab.page.goto(`${app.url}/console/`);
  await fill({ Username, Password, Organization });
  await tab.page.keyboard.press("Enter");
}

async function importText(body, organizationId = "root") {
  const headers = { authorization: `Bearer ${app.credentials.apiKey}`, "organization-id": organizationId };
  const { id } = await (await fetch(`${app.url}/imports`, { method: "POST", headers, body })).json();
  await eventually(async () => ok(await app.admin.in(organizationId).get(`/imports/${id}`)).status === "done");
}

beforeAll(async () => {
  await importText(readFileSync("examples/demo/directory.jsonl"));
  await app.organization({ id: "branch", name: "Branch", oneTimePasswords: true });
  await importText(["username", ...Array.from({ length: 55 }, (_, at) => `clerk${at + 10}`)].join("\n"), "branch");
});

describe("signing in", () => {
  test("refuses a wrong password, keeps the token out of localStorage and the URL, and signs out for good", async () => {
    tab.expectedStatuses.push(401);
    await signIn("admin", "not the password");
    await tab.page.getByRole("alert").waitFor();
    await fill({ Password: app.credentials.password });
    await press("Sign in");
    await see("ada@example.com");
    await tab.page.reload();
    await see("ada@example.com");
    const token = await storedToken();
    expect(await tab.page.evaluate(() => [localStorage.length, document.cookie, location.search])).toEqual([0, "", ""]);
    expect(tab.page.url()).not.toContain(token);
    await press("Sign out");
    await field("Password").waitFor();
    expect((await app.as(token).get("/profile")).status).toBe(401);
  });

  test("asks for a code where there is a second factor, and says when the session has ended", async () => {
    tab.expectedStatuses.push(401, 401);
    const user = await app.user({ password: PASSWORD, roleIds: ["account-viewer"] });
    const { totpSecret } = ok(await app.admin.post(`/users/${user.id}/totp-reset`, {}));
    await signIn(user.username, PASSWORD);
    await fill({ "One-time code": new TOTP({ secret: totpSecret }).generate() });
    await press("Sign in");
    await see("ada@example.com");
    await tab.page.getByRole("option", { name: "Branch" }).waitFor({ state: "attached" });
    ok(await app.admin.delete(`/users/${user.id}`));
    await follow("Roles");
    await see("Your session has ended");
  });

  test("has a one-time password changed first", async () => {
    const row = { username: "new", password: PASSWORD, mustChangePassword: true, roleIds: ["account-viewer"] };
    await importText(JSON.stringify(row), "branch");
    await signIn("new", PASSWORD, "branch");
    await fill({ "Current password": PASSWORD, "New password": "one of my own", "New password again": "a slip" });
    await press("Change password");
    expect(await problemOf("New password again")).toBe("differs from the new password");
    await fill({ "New password again": "one of my own" });
    await press("Change password");
    await see("clerk10");
    expect((await app.signIn("new", "one of my own", "branch")).session.mustChangePassword).toBeUndefined();
  });
});

test("a help desk resets a password, and is shown the temporary one once", async () => {
  // It may list neither organizations nor roles.
  tab.expectedStatuses.push(403, 403, 403);
  const permissions = ["GetUser", "GetUserCollection", "rolegate:ResetCredentials"];
  const desk = await app.user({ password: PASSWORD, permissions });
  const staff = await app.user({ roleIds: ["support"], email: "staff@example.com" });
  await signIn(desk.username, PASSWORD);
  await follow(staff.username);
  await press("Reset password");
  await press("Reset password", tab.page.getByRole("dialog"));
  const password = await field("Temporary password").innerText();
  expect((await app.signIn(staff.username, password)).session.mustChangePassword).toBe(true);
  await Promise.all([tab.page.waitForResponse(/\/roles\?/), press("Done")]);
  await field("External id").waitFor();
  expect(await tab.page.content()).not.toContain(password);
  expect(await read(`/users/${staff.id}`)).toMatchObject({ roleIds: ["support"], email: "staff@example.com" });
});

describe("an administrator", () => {
  beforeAll(async () => {
    await signIn("admin", app.credentials.password);
    await see("ada@example.com");
  });

  test("switches organization, pages through its users and searches them", async () => {
    await field("Organization").selectOption("branch");
    await see(/^50 of 5\d$/);
    await press("Show more");
    await see(/^5\d in all$/);
    await fill({ "Search by username, name or e-mail": "CLERK6" });
    await see(/^5 in all$/);
    expect(await column(1)).toEqual(["clerk60", "clerk61", "clerk62", "clerk63", "clerk64"]);
    await fill({ "Search by username, name or e-mail": "@a,b;!\\" });
    await see("No user matches");
    await field("Organization").selectOption("root");
    await see("ada@example.com");
  });

  test("sees an exact match at once, and no end of the list until the search has reached it", async () => {
    await open("users");
    await see("ben@example.com");
    const cursor = (await app.admin.get("/users?cursor=start&sort=username&limit=1")).headers["pagination-next-cursor"];
    let held;
    await tab.page.route(
      /[?&]q=/,
      (route) => {
        held = route;
      },
      { times: 1 },
    );
    await fill({ "Search by username, name or e-mail": "ADA@example.com" });
    await see("1 so far. Looking for more…");
    // What the API answers when it has read its 10,000 records without a match.
    await (await eventually(() => held)).fulfill({ json: [], headers: { "pagination-next-cursor": cursor } });
    await see(/^1 in all$/);
    expect(await column(1)).toEqual(["ada"]);
  });

  test("edits a user, and what the form does not show stays", async () => {
    const before = await app.user({
      businessPhone: "+44 20 7946 0000",
      country: "GB",
      preferences: { theme: "dark" },
      validTo: "2099-01-01T10:20:30Z",
      acl: [allow("A", { note: ["a, b", " c"] }, { required: ["note"] })],
      roleIds: ["viewer"],
      roleWindows: { viewer: { validTo: "2098-01-01T00:00:07Z" } },
    });
    tab.expectedStatuses.push(422);
    await open(`users/${before.id}`);
    await fill({ "E-mail": "no address" });
    await press("Save");
    expect(await problemOf("E-mail")).toMatch(/e-mail/i);
    await fill({ "E-mail": "", "First name": "Zoë", "External id": "00u7", "Add a role": "supp" });
    await press("Add support");
    await fill({ Until: "2097-07-01T12:00" }, tab.page.getByRole("group", { name: "support" }));
    await press("Save");
    await see("Saved.");
    const { updatedTime, computedPermissions, roleIds, vendor, ...kept } = before;
    expect(await read(`/users/${before.id}`)).toMatchObject({
      ...kept,
      firstName: "Zoë",
      externalId: "00u7",
      roleIds: expect.arrayContaining(["viewer", "support"]),
      roleWindows: { ...before.roleWindows, support: { validTo: "2097-07-01T10:00:00Z" } },
    });
  });

  test("suspends a user who has changed their record meanwhile", async () => {
    const { user, client } = await app.member({
      acl: [allow("A", { b: ["c"] }, { effect: "deny", ignoreCase: true })],
    });
    await open(`users/${user.id}`);
    await field("Status").selectOption("inactive");
    ok(await client.put("/profile", { preferences: { busy: true } }));
    await press("Save");
    await see("Saved.");
    expect(await read(`/users/${user.id}`)).toMatchObject({
      status: "inactive",
      preferences: { busy: true },
      acl: user.acl,
    });
  });

  test("edits one entry of a role, and the restrictions of all stay", async () => {
    const acl = [
      allow("A", { note: ["a, b"] }, { required: ["note"], ignoreCase: true }),
      allow("B", { author: ["${subject.id}"] }, { effect: "deny" }),
    ];
    const role = await app.role({ acl, allowedIps: ["203.0.113.0/24"], requiredLevel: 400, juniorIds: ["viewer"] });
    await open(`roles/${role.id}`);
    await fill({ "External id": "00g1" });
    await fill({ Permissions: "C" }, tab.page.getByRole("group", { name: "Entry 1" }));
    await press("Save");
    await see("Saved.");
    const { updatedTime, vendor, ...kept } = role;
    const edited = acl.with(0, { ...acl[0], permissions: ["A", "C"] });
    expect(await read(`/roles/${role.id}`)).toMatchObject({ ...kept, acl: edited, externalId: "00g1" });
  });

  test("does not overwrite somebody else's change, and deletes after a confirmation", async () => {
    tab.expectedStatuses.push(412);
    const { id } = await app.user();
    await open(`users/${id}`);
    await fill({ "First name": "Mine" });
    ok(await app.admin.change(`/users/${id}`, { status: "inactive" }));
    await press("Save");
    await see("Somebody else changed this record");
    expect(await read(`/users/${id}`)).toMatchObject({ firstName: null, status: "inactive" });
    await press("Load their version");
    await eventually(async () => (await field("Status").inputValue()) === "inactive");
    await press("Delete");
    await press("Delete", tab.page.getByRole("dialog"));
    await see("Deleted.");
    expect((await app.admin.get(`/users/${id}`)).status).toBe(404);
  });

  test("creates a role, and no condition or half-typed value is lost", async () => {
    await open("roles?new");
    await fill({ Name: "night shift", "Add a junior": "viewer" });
    await press("Add viewer");
    await press("Add an entry");
    await field("Effect").selectOption("deny");
    await fill({ Permissions: "Refund, CloseTill" });
    await press("Add a condition");
    await fill({ Values: "north, east" });
    await tab.page.keyboard.press("Enter");
    await tab.page.keyboard.type("south-*");
    await press("Create role");
    expect(await problemOf("Parameter")).toBe("needs a name");
    await fill({ Parameter: "shop" });
    await press("Create role");
    await see("Created.");
    const [{ acl, juniorIds }] = await read("/roles?filter=name:night shift");
    expect(juniorIds).toEqual(["viewer"]);
    expect(acl).toEqual([
      { effect: "deny", permissions: ["Refund", "CloseTill"], scope: { shop: ["north, east", "south-*"] } },
    ]);
  });

  test("is told of a loop beside the juniors", async () => {
    tab.expectedStatuses.push(422);
    await open("roles/viewer");
    await fill({ "Add a junior": "support" });
    await press("Add support");
    await press("Save");
    expect(await problemOf("Add a junior")).toContain("support");
  });

  test("goes from the hierarchy to a role's holders, and on to a holder's access", async () => {
    await open("hierarchy");
    await follow("refunds north");
    await follow("Holders");
    await see("manager → shift lead → refunds north");
    expect((await column(1)).sort()).toEqual(["ada", "ben", "chloe"]);
    await follow("chloe");
    await follow("Effective access");
    await see("north-*");
    expect(await column(2)).toContain("trainee");
  });

  test.each([
    ["ben", "Refund", "Allowed: ben may Refund", "good", ["ben", "refunds north", "shift lead"]],
    ["chloe", "Refund", "Denied: chloe may not Refund", "bad", ["chloe", "trainee"]],
    ["dev", "PayInvoice", "the role is bound to addresses", "warn", ["accountant", "dev"]],
    ["hugo", "ReadOrder", "The user is not active", "bad", ["hugo"]],
  ])("asks why for %s and %s, and sees the deciding path", async (User, Action, words, tone, path) => {
    await open("why");
    await press("Add a parameter");
    await fill({ User, Action, Parameter: "shop", Values: "north-2" });
    await press("Check");
    await see(words);
    const graph = tab.page.locator(`.graph.${tone}`);
    await graph.waitFor();
    expect((await graph.locator(".node.on .name").allTextContents()).sort()).toEqual(path);
    expect(await graph.locator(".edge.on").count()).toBe(path.length - 1);
  });

  test("asks who can", async () => {
    await open("who-can");
    await fill({ Action: "Refund" });
    await press("Find users");
    await see("in all");
    expect((await column(1)).sort()).toEqual(["ada", "admin"]);
  });

  test("is shown a new key once, and revokes it", async () => {
    await open("keys?new");
    await fill({ Description: "the till", Owner: "ben" });
    await press("Create key");
    const secret = await field("Secret key").innerText();
    expect(ok(await app.as(secret).get("/profile")).username).toBe("ben");
    await follow("Done");
    await press("Revoke", tab.page.getByRole("row", { name: "the till" }));
    expect(await tab.page.content()).not.toContain(secret);
    await press("Revoke", tab.page.getByRole("dialog"));
    await see("Revoked.");
    expect((await app.as(secret).get("/profile")).status).toBe(401);
  });

  test("previews a Windows-1252 file, and then imports its good rows", async () => {
    await open("import");
    const buffer = Buffer.from("Username;First Name;Roles\njoerg;Jörg;viewer\nkim;Kim;no such role\n", "latin1");
    await field("File").setInputFiles({ name: "staff.csv", mimeType: "text/csv", buffer });
    await press("Preview");
    await see("no such role");
    expect(await tab.page.locator(".figures li").allTextContents()).toEqual([
      "1 To create",
      "0 To update",
      "0 Unchanged",
      "1 Would fail",
    ]);
    expect(await column(1)).toEqual(["3"]);
    expect(await named("joerg")).toBeUndefined();
    await press("Import the good rows");
    await see("Import finished");
    expect((await named("joerg")).firstName).toBe("Jörg");
  });

  test("reads a change's before and after in the audit log, with markup as text", async () => {
    const markup = '<img src=x onerror="alert(1)">';
    const { id } = await app.role({ name: "before" });
    ok(await app.admin.change(`/roles/${id}`, { name: markup }));
    await open(`hierarchy/${id}`);
    await follow(`${markup}, highlighted`);
    await tab.page.getByRole("heading", { name: markup }).waitFor();
    await follow("History");
    await press("Show", tab.page.getByRole("row", { name: "role.updated" }));
    expect(await tab.page.locator("del").first().innerText()).toBe('"before"');
    expect(await tab.page.locator("ins").first().innerText()).toBe(JSON.stringify(markup));
    expect(await tab.page.locator("main img").count()).toBe(0);
  });

  test("is told when a list cannot be loaded, and tries again", async () => {
    tab.expectedStatuses.push(503);
    const busy = { status: 503, json: { message: "Service Unavailable" } };
    await tab.page.route(/\/roles\?/, (route) => route.fulfill(busy), { times: 1 });
    await open("roles");
    await see("Service Unavailable");
    await press("Try again");
    await see("Runs a shift");
  });
});
