import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { parse } from "csv-parse/sync";
import { allow, deny, ok, PASSWORD, useService } from "../../../support/service.ts";
import { counts, countsOf, imported, jsonLines } from "./support.ts";

const app = useService();
const empty = useService();
const JSONL = "/exports/organization.jsonl";
const CSV = "/exports/users.csv";

const recordsIn = (text) =>
  text
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));

async function pagesOf(client, path) {
  const pages = [];
  for (let cursor = "start"; cursor; ) {
    const reply = await client.get(`${path}&cursor=${cursor}`);
    ok(reply);
    pages.push(reply.text);
    cursor = reply.headers["pagination-next-cursor"];
  }
  return pages;
}

let shop;
beforeAll(async () => {
  for (const each of [app, empty]) await each.organization({ id: "shop" });
  shop = app.admin.in("shop");
  const role = async (id, fields) => ok(await shop.put(`/roles/${id}`, { name: id, acl: [], ...fields }));
  await role("lead", {});
  await role("gone", {});
  await role("clerk", { name: "Clerk; North, East", acl: [allow("Read", { owner: ["${subject.id}"] }), deny("Void")] });
  await role("lead", { acl: [allow("*")], juniorIds: ["clerk", "gone"], allowedIps: ["203.0.113.0/24"] });
  await role("partner", { acl: [allow("Refund"), deny("Read")], requiredLevel: 400 });
  await role("dns-manager", { name: "Zones", acl: [allow("Refund")], juniorIds: ["clerk"] });
  await role("heir", { name: "DNS Manager" });

  const user = async (id, fields) => ok(await shop.put(`/users/${id}`, { username: `${id}-name`, ...fields }));
  await user("ann", { roleIds: ["lead", "gone"], password: PASSWORD, preferences: { theme: "dark" } });
  await user("bob", { roleIds: ["dns-manager"], roleWindows: { "dns-manager": { validTo: "2020-01-01T00:00:00Z" } } });
  await user("cat", { roleIds: ["partner", "clerk"], level: 400, defaultPolicy: "allow" });
  ok(await shop.change("/users/cat", { level: 200 }));
  await user("dan", { roleIds: ["dns-manager"], acl: [deny("Refund", { owner: ["ann"] })], password: PASSWORD });
  await user("eve", {
    username: "=cmd|' /C calc'!A0",
    firstName: "@SUM(A1)",
    lastName: " spaced ",
    displayName: "'=1",
    title: "(none)",
    description: 'a;=1+1;\r\n-2\t+3, "quoted"',
    mobilePhone: "+49 171",
    faxNumber: "1E+5",
    permissions: ["Read", "a,b"],
    status: "pending-confirmation",
    validFrom: "2020-01-01T00:00:00.001Z",
  });
  ok(await shop.delete("/roles/gone"));
});

async function decisions(client) {
  const evaluations = ["ann", "bob", "cat", "dan", "eve"].flatMap((id) =>
    ["Read", "Refund", "Void", "Other"].flatMap((name) =>
      [
        [id, "203.0.113.9"],
        ["ann", "198.51.100.1"],
      ].map(([owner, ip]) => ({
        subject: { type: "user", id },
        action: { name },
        resource: { type: "t", id: "1", properties: { owner } },
        context: { ip },
      })),
    ),
  );
  return ok(await client.post("/access/v1/evaluations", { evaluations })).evaluations;
}

test("an export imports into an empty deployment, and gives the same decisions and passwords", async () => {
  const file = (await pagesOf(shop, `${JSONL}?passwordHashes=true&limit=4`)).join("");
  const copy = empty.admin.in("shop");
  const expected = { errors: [], notes: [], ...counts({ created: 9, updated: 1, unchanged: 8 }) };
  expect(await imported(copy, file, "?dryRun=true")).toMatchObject(expected);
  expect(await imported(copy, file)).toMatchObject(expected);

  const answers = await decisions(shop);
  expect(new Set(answers.map(({ context }) => context.reason)).size).toBe(5);
  expect(await decisions(copy)).toEqual(answers);
  const sorted = (text) => text.split("\n").sort();
  expect(sorted((await copy.get(`${JSONL}?passwordHashes=true`)).text)).toEqual(sorted(file));
  await empty.signIn("ann-name", PASSWORD, "shop");
  for (const client of [copy, shop]) expect(countsOf(await imported(client, file))).toEqual(counts({ unchanged: 18 }));
});

test("the manual's loop exports the root organization, whose administrator keeps their id in the copy", async () => {
  const [, loop] = /```sh\n(next=.*?)```/s.exec(readFileSync("docs/guides/import-export.md", "utf8"));
  const env = { PATH: process.env.PATH, URL: app.url, TOKEN: app.credentials.apiKey };
  await promisify(execFile)("sh", ["-c", loop.replace("start", "start&limit=4")], { cwd: app.folder, env });
  const job = await imported(empty.admin, readFileSync(join(app.folder, "organization.jsonl")));
  expect(job).toMatchObject({ errors: [], unchanged: 10, notes: [{ note: expect.stringMatching(/another id/) }] });
});

test("no cell of the CSV starts a formula, whatever the delimiter is taken to be", async () => {
  const { text, headers } = await shop.get(CSV);
  expect(headers["content-type"]).toBe("text/csv; charset=utf-8");
  expect(parse(text, { columns: true }).at(-1)).toMatchObject({ firstName: "'@SUM(A1)", mobilePhone: "'+49 171" });
  const cells = [...parse(text).flat(), ...text.split(/[;\t\r\n]/)];
  expect(cells.filter((cell) => /^[\s"]*[=+\-@]/.test(cell))).toEqual([]);
});

test("the CSV imports back unchanged, and makes the same users where there are none", async () => {
  const file = (await pagesOf(shop, `${CSV}?limit=2`)).join("");
  expect(file).toBe((await shop.get(CSV)).text);
  expect(await imported(shop, file)).toMatchObject({ errors: [], ...counts({ unchanged: 5 }) });

  const copy = app.admin.in((await app.organization()).id);
  await imported(copy, jsonLines(...recordsIn((await shop.get(JSONL)).text).filter(({ type }) => type === "role")));
  expect(await imported(copy, file)).toMatchObject({ errors: [], created: 5 });
  expect(await decisions(copy)).toEqual(await decisions(shop));
  expect((await copy.get(CSV)).text.split("\n").sort()).toEqual(file.split("\n").sort());
});

test("an export that does not fit is refused, and so is the next page once a role has changed", async () => {
  expect(await shop.get(`${JSONL}?limit=4`)).toMatchObject({
    status: 422,
    text: expect.stringMatching(/cursor=start/),
  });
  const cursor = (await shop.get(`${JSONL}?limit=4&cursor=start`)).headers["pagination-next-cursor"];
  expect((await shop.get(`${CSV}?cursor=${cursor}`)).status).toBe(422);
  await app.role({}, shop);
  expect((await shop.get(`${JSONL}?cursor=${cursor}`)).status).toBe(409);
});

test("large records are paged below Lambda's limit", async () => {
  const admin = app.admin.in((await app.organization()).id);
  // Each quote takes two bytes in the record, and four in Lambda's reply.
  for (let count = 0; count < 9; count++) await app.user({ preferences: { text: '"'.repeat(180_000) } }, admin);
  const pages = await pagesOf(admin, `${JSONL}?limit=100`);
  expect(pages.map((page) => recordsIn(page).length)).toEqual([16, 2]);
});

test("hashes need their own permission, and go only to a caller who covers the user", async () => {
  const viewer = await app.member({ roleIds: ["account-viewer"] }, "shop");
  const plain = await viewer.client.get(JSONL);
  expect([plain.status, /argon2|passwordHash/.test(plain.text)]).toEqual([200, false]);
  expect((await viewer.client.get(`${JSONL}?passwordHashes=true`)).status).toBe(403);

  const fields = { roleIds: ["account-viewer"], permissions: ["ExportPasswordHashes", "Read", "Refund"] };
  const { client } = await app.member(fields, "shop");
  const records = recordsIn((await client.get(`${JSONL}?passwordHashes=true`)).text);
  expect(records.filter((each) => each.passwordHash).map(({ id }) => id)).toEqual(["dan"]);
  expect(records.filter((each) => each.passwordHashWithheld).map(({ id }) => id)).toEqual(["ann"]);
});

test.each([
  [JSONL, ["GetUserCollection"]],
  [JSONL, ["GetRoleCollection"]],
  [CSV, ["GetUser"]],
])("%s is refused to a caller with only %j", async (path, permissions) => {
  expect((await (await app.member({ permissions }, "shop")).client.get(path)).status).toBe(403);
});
