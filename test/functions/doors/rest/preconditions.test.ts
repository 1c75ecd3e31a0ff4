import { ok, unique, useService } from "../../../support/service.ts";
import { statuses, times } from "./support.ts";

const app = useService();
const described = (text) => ({ description: text });

const DELETABLE = [
  ["a role", async () => `/roles/${(await app.role()).id}`, described],
  ["a user", async () => `/users/${(await app.user()).id}`, described],
  ["a key", async () => `/api-keys/${(await app.member()).key.id}`, described],
];
const RECORDS = [
  ...DELETABLE,
  ["an organization", async () => `/organizations/${(await app.organization()).id}`, (name) => ({ name })],
  ["the profile", async () => "/profile", (text) => ({ preferences: { text } })],
];

test.each(RECORDS)(
  "of parallel edits of %s under one ETag, one is stored and the others get 412",
  async (_, create, edit) => {
    const path = await create();
    const { body, headers } = await app.admin.get(path);
    const put = (text) => app.admin.put(path, { ...body, ...edit(text) }, { "if-match": headers.etag });
    const replies = await Promise.all(times(5, (at) => put(`edit ${at}`)));
    expect(statuses(replies)).toEqual([200, 412, 412, 412, 412]);

    const winner = replies.find(({ status }) => status === 200);
    expect(await app.admin.get(path)).toMatchObject({ body: winner.body, headers: { etag: winner.headers.etag } });
    expect((await app.storingNothing(() => put("late"))).status).toBe(412);
  },
);

test.each(DELETABLE)(
  "an old ETag neither deletes %s, nor brings it back, nor fits its successor",
  async (_, create, edit) => {
    const path = await create();
    const { body, headers } = await app.admin.get(path);
    const old = { "if-match": headers.etag };
    const changed = await app.admin.change(path, edit("changed"));
    expect((await app.admin.delete(path, old)).status).toBe(412);
    expect((await app.admin.put(path, body, { "if-none-match": "*" })).status).toBe(412);
    expect((await app.admin.delete(path, { "if-match": changed.headers.etag })).status).toBe(204);

    expect((await app.admin.put(path, body, old)).status).toBe(412);
    expect((await app.admin.put(path, body, { "if-match": "*" })).status).toBe(412);
    expect((await app.admin.put(path, body, { "if-none-match": "*" })).status).toBe(201);
    expect((await app.admin.put(path, body, old)).status).toBe(412);
  },
);

test.each([
  ["weak", (etag) => `W/${etag}`, 200],
  ["unquoted", (etag) => etag.slice(1, -1), 200],
  ["among others", (etag) => `"other", ${etag}`, 200],
  ["a star", () => "*", 200],
  ["empty", () => "", 412],
])("an If-Match that is %s", async (_, spell, status) => {
  const { body, headers } = await app.admin.post("/users", { username: unique("user") });
  const reply = await app.admin.put(`/users/${body.id}`, { ...body, title: "x" }, { "if-match": spell(headers.etag) });
  expect(reply.status).toBe(status);
});

test("parallel edits without If-Match are stored one after another, and the counts stay exact", async () => {
  const roleIds = ["dns-manager", "billing-manager", "network-manager", "server-operator"];
  const { id, username } = await app.user();
  const replies = await Promise.all(
    roleIds.map((role) => app.admin.put(`/users/${id}`, { username, roleIds: [role] })),
  );
  expect(statuses(replies)).toEqual([200, 200, 200, 200]);

  const records = (await app.audit()).filter(({ target }) => target.id === id);
  expect(records.slice(1).map(({ before }) => before)).toEqual(records.slice(0, -1).map(({ after }) => after));
  const held = ok(await app.admin.get(`/roles?filter=id:${roleIds};usersCount:!0`));
  expect(held).toMatchObject([{ id: ok(await app.admin.get(`/users/${id}`)).roleIds[0], usersCount: 1 }]);
});
