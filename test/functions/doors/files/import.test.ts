import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { bcrypt } from "hash-wasm";
import { hashPassword } from "../../../../shared/auth/password.ts";
import { allow, deny, eventually, ok, PASSWORD, useService } from "../../../support/service.ts";
import { BYTES, counts, countsOf, directoryItems, ended, example, imported, jsonLines, userNamed } from "./support.ts";

const app = useService();
const fresh = async (fields) => app.admin.in((await app.organization(fields)).id);

test("the manual's files import, and change nothing the second time", async () => {
  const admin = await fresh();
  const manual = readFileSync("docs/guides/import-export.md", "utf8");
  const files = { "roles.jsonl": 4, "users.csv": 3, "adm-info.xml": 3 };
  for (const [name, rows] of Object.entries(files)) {
    expect(manual).toContain(String(example(name)));
    const job = await imported(admin, example(name));
    expect(job).toMatchObject({ status: "done", format: name.split(".")[1], rows, created: rows, errors: [] });
  }
  expect(await userNamed(admin, "00417")).toMatchObject({ lastName: "Weiß", validTo: "2099-03-04T00:00:00Z" });
  expect(await userNamed(admin, "BRANDT")).toMatchObject({ status: "inactive", displayName: "Ole Brandt" });
  expect((await admin.check("ada", "Refund", { shop: "north" })).context.roles).toEqual(["shift lead", "cashier"]);

  const before = await directoryItems(app);
  for (const [name, unchanged] of Object.entries(files)) {
    expect(countsOf(await imported(admin, example(name)))).toEqual(counts({ unchanged }));
  }
  expect(await directoryItems(app)).toEqual(before);
});

const GERMAN = 'Username;Display Name\r\njw;"Weiß; Jörg"\r\n';
test.each([
  ["with a byte-order mark", Buffer.from(`\uFEFF${GERMAN}`), "text/csv", 0],
  ["in Windows-1252", Buffer.from(GERMAN, "latin1"), "application/octet-stream", 1],
  ["in Windows-1252 that says so", Buffer.from(GERMAN, "latin1"), "text/csv; charset=windows-1252", 0],
])("a name with a semicolon and an umlaut is intact in a file %s", async (_, file, type, notes) => {
  const admin = await fresh();
  const job = await imported(admin, file, "", { "content-type": type });
  expect(job.notes).toHaveLength(notes);
  expect(ok(await admin.get("/users"))).toMatchObject([{ username: "jw", displayName: "Weiß; Jörg" }]);
});

test.each([
  ["bytes that the gateway has damaged", "", Buffer.from(GERMAN, "latin1"), "text/csv", 400, /octet-stream/],
  ["an empty body", "", "", "text/csv", 400, /empty/],
  ["a form", "", "--a", "multipart/form-data; boundary=a", 400, /form/],
  ["a body past the limit", "", "a".repeat(4 * 2 ** 20 + 1), "text/csv", 413, /bucket/],
  ["a misspelt dryRun", "?dry_run=true", GERMAN, "text/csv", 422, /dry_run/],
  ["a dryRun without a value", "?dryRun", GERMAN, "text/csv", 422, /true, false/],
])("%s starts no job", async (_, query, file, type, status, cause) => {
  const reply = await app.storingNothing(() => app.admin.post(`/imports${query}`, file, { "content-type": type }));
  expect(reply).toMatchObject({ status, body: { detail: expect.stringMatching(cause) } });
});

test("good rows land, and each bad one is named by line and column", async () => {
  const admin = await fresh();
  const file = "Staff\nUser Name,E-mail,Roles\na,,\nb,nonsense,\nc,,ghost\nA,a@example.com,\n,,x\nd,,\n";
  const job = await imported(admin, file);
  expect(job).toMatchObject({ status: "done", ...counts({ created: 2, failed: 4 }), notes: [{ line: 1 }] });
  expect(job.errors).toEqual([
    { line: 4, column: "E-mail", cause: "must be an e-mail address" },
    { line: 5, column: "Roles", cause: 'there is no role "ghost"' },
    { line: 6, column: null, cause: 'The user "A" is already on line 3. Merge the two rows.' },
    { line: 7, column: "User Name", cause: "is required, unless there is an email" },
  ]);
  expect((await app.audit()).filter(({ requestId }) => requestId === job.id)).toHaveLength(2);
});

test.each([
  ["an unknown column", "username,Valid Untill\na,2020-01-01\n", { line: 1, column: "Valid Untill" }],
  ["XML that breaks off", `<AdmInfo><Users>${'<User benutzer="a"/>'.repeat(200)}`, { column: null }],
  ["too many rows", "{}\n".repeat(250_001), { line: 250_001 }],
])("a file with %s fails before any row is stored", async (_, file, error) => {
  const admin = await fresh();
  expect(await imported(admin, file)).toMatchObject({ status: "failed", ...counts(), errorCount: 1, errors: [error] });
  expect(ok(await admin.get("/users"))).toEqual([]);
});

test("a row changes only what it carries", async () => {
  const admin = await fresh();
  const kept = { username: "Ops.Lead", firstName: "Ada", status: "inactive", roleIds: ["dns-manager"] };
  await app.user({ ...kept, lastName: "Old", title: "Old" }, admin);
  const job = await imported(admin, "username,firstName,lastName,title,roles\nOPS.LEAD,,New,(none),\n");
  expect(countsOf(job)).toEqual(counts({ updated: 1 }));
  expect(ok(await admin.get("/users"))).toMatchObject([{ ...kept, lastName: "New", title: null }]);
});

test("what the REST API returns can be imported", async () => {
  const [from, to] = [await fresh(), await fresh()];
  const role = await app.role({ juniorIds: ["dns-manager"] }, from);
  const roleWindows = { [role.id]: { validFrom: null, validTo: "2099-01-01T00:00:00Z" } };
  const fields = { roleIds: [role.id], roleWindows, preferences: { theme: "dark" }, email: "a@example.com" };
  const user = await app.user(fields, from);
  expect(await imported(to, jsonLines({ type: "role", ...role }, user))).toMatchObject({ errors: [], created: 2 });
  expect(ok(await to.get(`/users/${user.id}`))).toMatchObject(fields);
});

test("passwords and hashes sign in, and importing them again ends no session", async () => {
  const old = await bcrypt({ password: PASSWORD, salt: new Uint8Array(16), costFactor: 4 });
  const file = `username;password;passwordHash\np1;${PASSWORD};\np2;;${old}\np3;;${await hashPassword(PASSWORD)}\n`;
  expect(countsOf(await imported(app.admin, file))).toEqual(counts({ created: 3 }));
  const sessions = await Promise.all(["p1", "p2", "p3"].map((name) => app.signIn(name)));
  const statuses = () => Promise.all(sessions.map(async ({ client }) => (await client.get("/profile")).status));

  expect(countsOf(await imported(app.admin, file))).toEqual(counts({ unchanged: 3 }));
  expect(await statuses()).toEqual([200, 200, 200]);
  const changed = await imported(app.admin, file.replace(PASSWORD, "another long one"));
  expect(countsOf(changed)).toEqual(counts({ updated: 1, unchanged: 2 }));
  expect(await statuses()).toEqual([401, 200, 200]);
  expect(JSON.stringify(await app.items())).not.toContain(PASSWORD);
});

test("a dry run says what the real one does, and changes nothing", async () => {
  const admin = await fresh();
  await app.user({ username: "old" }, admin);
  const file = `${example("roles.jsonl")}${jsonLines({ username: "old", title: "New" }, { username: "x", roles: ["ghost"] })}`;
  const before = await directoryItems(app);
  app.calls.length = 0;
  const dry = await imported(admin, file, "?dryRun=true");
  expect(await directoryItems(app)).toEqual(before);
  expect(JSON.stringify(app.calls)).not.toContain("SEQUENCE#");
  expect(dry).toMatchObject({ dryRun: true, ...counts({ created: 4, updated: 1, failed: 1 }) });
  expect(await imported(admin, file)).toMatchObject({ ...countsOf(dry), errors: dry.errors });
});

test("errors past one reply are paged, and none is lost", async () => {
  const job = await imported(app.admin, `username,level\n${"x\n".repeat(1_030)}`);
  expect(job).toMatchObject({ failed: 1_030, errorCount: 1_030, errors: { length: 1_000 } });
  const lines = [];
  for (let next = `/imports/${job.id}?limit=333`; next; ) {
    const { body, headers } = await app.admin.get(next);
    lines.push(...body.errors.map(({ line }) => line));
    next = /<(.*)>/.exec(headers.link ?? "")?.[1].replace(app.url, "");
  }
  expect(lines).toEqual(Array.from({ length: 1_030 }, (_, at) => at + 2));
});

describe("rights", () => {
  test.each(["", "?dryRun=true"])("a help desk cannot hand out Refund by a file%s", async (query) => {
    const refunds = await app.role({ acl: [allow("Refund")], requiredLevel: 400 });
    const holder = await app.user({ roleIds: [refunds.id], level: 400, password: PASSWORD });
    const { client } = await app.member({ permissions: ["PostUser", "PutUser", "PostRole", "PutRole"], level: 400 });
    const file = jsonLines(
      { username: "h1", roles: [refunds.name], level: 400 },
      { username: "h2", roles: [{ name: refunds.name, belowLevel: true }] },
      { username: "h3", defaultPolicy: "allow" },
      { type: "role", name: "h4", juniors: [refunds.name], requiredLevel: 400 },
      // Even the right password: "unchanged" would confirm it.
      { username: holder.username, password: PASSWORD },
    );
    const before = await directoryItems(app);
    const job = await imported(client, file, query);
    expect(job.errors.map(({ cause }) => /grant guard.*("Refund"|default policy)/.test(cause))).toEqual(
      Array(5).fill(true),
    );
    expect(await directoryItems(app)).toEqual(before);
  });

  test("each row needs its own permission", async () => {
    const { client, user } = await app.member({ acl: [allow("PostUser", { username: ["temp-*"] })] });
    const rows = [
      { username: "temp-1" },
      { username: "boss" },
      { username: user.username },
      { username: "temp-2", id: "t" },
    ];
    const job = await imported(client, jsonLines(...rows, { type: "role", name: "r" }));
    expect(job.created).toBe(1);
    const lacking = job.errors.map(({ cause }) => /permission (\w+)/.exec(cause)[1]);
    expect(lacking).toEqual(["PutUser", "PutUser", "PutUser", "PutRole"]);
    expect(job.errors[0].cause).toMatch(/a new record PostUser/);
  });

  test("a deny stops a job, and others' jobs need a permission", async () => {
    const { id } = await imported(app.admin, "username\n");
    const { client } = await app.member({ acl: [deny("PostImport")] });
    const viewer = await app.member({ roleIds: ["account-viewer"] });
    expect((await app.storingNothing(() => client.post("/imports", "username\na", BYTES))).status).toBe(403);
    for (const path of [`/imports/${id}`, "/imports"]) {
      const statuses = await Promise.all([client, viewer.client, app.anonymous].map((each) => each.get(path)));
      expect(statuses.map(({ status }) => status)).toEqual([403, 200, 401]);
    }
    expect((await (await fresh()).get(`/imports/${id}`)).status).toBe(404);
  });
});

test("a file that is dropped while the service is stopped becomes a job in its folder's organization", async () => {
  const { id } = await app.organization();
  await app.user({ username: "provisioning", permissions: ["PostUser"] });
  const key = `incoming/${id}/März + April.csv`;
  await app.restart(() => {
    mkdirSync(join(app.folder, "bucket/incoming", id));
    writeFileSync(join(app.folder, "bucket", key), "username\nada\n");
  });
  const admin = app.admin.in(id);
  const job = await eventually(async () => ok(await admin.get(`/imports?file=${encodeURIComponent(key)}`))[0]);
  expect(await ended(admin, job)).toMatchObject({ status: "done", file: key, created: 1 });
});
