import { startedImport } from "../../../support/imports.ts";
import { allow, ok, unique, useService } from "../../../support/service.ts";
import { counts, countsOf, directoryItems, imported, jsonLines, userNamed } from "./support.ts";

const app = useService();
const FEED = { permissions: ["PostUser", "PutUser", "PostRole", "PutRole", "A", "B"] };

const started = (credential, ...rows) => startedImport(app, credential, ...rows);

test("a job that is under way undoes nothing that somebody else has revoked, and a later one overwrites", async () => {
  const { key, client } = await app.member(FEED);
  const [role, gone] = [await app.role({ acl: [allow(["A", "B"])] }), await app.user()];
  const { id, username } = await app.user({ roleIds: [role.id] });
  const rows = [
    { type: "role", name: role.name, acl: role.acl },
    { username, status: "active", roles: [role.name], title: "new" },
    { username: gone.username },
  ];
  const run = await started(key.secretKey, ...rows);
  ok(await app.admin.change(`/roles/${role.id}`, { acl: [allow("A")] }));
  ok(await app.admin.change(`/users/${id}`, { status: "inactive", roleIds: [] }));
  ok(await app.admin.delete(`/users/${gone.id}`));
  const { job, problems } = await run();
  expect([job.notes.map(({ count }) => count), problems.map(({ cause }) => cause)]).toEqual([
    [2],
    ["Somebody else deleted the user after the import was started."],
  ]);
  expect(await userNamed(app.admin, username)).toMatchObject({ status: "inactive", roleIds: [], title: "new" });
  expect(ok(await app.admin.get(`/roles/${role.id}`)).acl).toEqual([allow("A")]);

  app.time += 10;
  expect(countsOf(await imported(client, jsonLines(...rows)))).toEqual(counts({ created: 1, updated: 2 }));
  expect((await app.admin.check(username, "B")).decision).toBe(true);
});

test("a row that suspends reaches the user whom a less privileged caller has renamed", async () => {
  const [{ client }, { id, username }] = [await app.member({ permissions: ["GetUser", "PutUser"] }), await app.user()];
  ok(await client.change(`/users/${id}`, { username: unique("renamed") }));
  const job = await imported(app.admin, jsonLines({ username, status: "inactive" }));
  expect([countsOf(job), ok(await app.admin.get(`/users/${id}`)).status]).toEqual([counts({ updated: 1 }), "inactive"]);
});

test("a row that is refused stores its suspension alone, and a dry run says so", async () => {
  const { client } = await app.member(FEED);
  const users = [await app.user(), await app.user(), await app.user({ permissions: ["Wire"] })];
  const rests = [{ roles: ["gone"] }, { permissions: ["*"] }, {}];
  const file = jsonLines(
    ...users.map(({ username }, at) => ({ username, status: "inactive", title: "left", ...rests[at] })),
  );
  const before = await directoryItems(app);
  const dryRun = await imported(client, file, "?dryRun=true");
  expect(await directoryItems(app)).toEqual(before);
  const job = await imported(client, file);
  expect([countsOf(job), job.errors]).toEqual([counts({ failed: 3 }), dryRun.errors]);
  expect(job.errors.map(({ cause }) => cause)).toEqual(
    [/^The user was suspended, .*no role "gone"/, /^The user was suspended, .*grant guard/, /^Refused/].map((each) =>
      expect.stringMatching(each),
    ),
  );
  const stored = await Promise.all(users.map(({ username }) => userNamed(app.admin, username)));
  expect(stored.map(({ status, title }) => [status, title])).toEqual([
    ["inactive", null],
    ["inactive", null],
    ["active", null],
  ]);
});

test.each(["", "?dryRun=true"])("a refusal is the same whether or not the name exists, with %j", async (query) => {
  const client = app.as(ok(await app.admin.post("/api-keys", { description: "empty", acl: [] })).secretKey);
  const causes = async (username, name, more) => {
    const job = await imported(client, jsonLines({ username, ...more }, { type: "role", name, ...more }), query);
    return job.errors.map(({ cause }) => cause);
  };
  for (const more of [{}, { id: "chosen" }]) {
    const known = await causes((await app.user()).username, (await app.role()).name, more);
    expect(known).toEqual(Array(2).fill(expect.stringMatching(/API key lacks the permission/)));
    expect(await causes("nobody", "nothing", more)).toEqual(known);
  }
});

test.each(["users.csv", "organization.jsonl"])("externalId survives an export and an import of %s", async (name) => {
  const [from, to] = [app.admin.in((await app.organization()).id), app.admin.in((await app.organization()).id)];
  await app.user({ username: "ada", externalId: "00417" }, from);
  await app.role({ name: "clerks", externalId: "g-1" }, from);
  await imported(to, (await from.get(`/exports/${name}`)).text);
  const roles = ok(await to.get("/roles")).flatMap(({ externalId }) => externalId ?? []);
  expect([(await userNamed(to, "ada")).externalId, roles]).toEqual(["00417", name.endsWith("csv") ? [] : ["g-1"]]);
});
