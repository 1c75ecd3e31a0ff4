import { ok, PASSWORD, useService } from "../../../support/service.ts";

const app = useService();

test.each([
  ["role", "/roles/audited", { name: "audited", acl: [] }],
  ["user", "/users/audited-user", { username: "audited" }],
  ["api-key", "/api-keys/audited-key", {}],
])("each write of a %s records who, where, before and after", async (kind, path, fields) => {
  const created = await app.admin.put(path, { ...fields, description: "one" });
  const updated = await app.admin.put(path, { ...fields, description: "two" });
  ok(await app.admin.put(path, { ...fields, description: "two" }));
  const deleted = await app.admin.delete(path);

  const admin = ok(await app.admin.get("/profile"));
  const credential = { kind: "api-key", id: app.credentials.apiKeyId };
  const record = (verb, reply, before, after) => ({
    type: `${kind}.${verb}`,
    organizationId: "root",
    actor: { organizationId: "root", userId: admin.id, username: "admin", credential },
    door: "rest",
    address: "127.0.0.1",
    requestId: reply.headers["x-request-id"],
    target: { kind, id: created.body.id },
    before: before && { description: before },
    after: after && { description: after },
  });
  expect((await app.audit()).filter(({ target }) => target.id === created.body.id)).toMatchObject([
    record("created", created, null, "one"),
    record("updated", updated, "one", "two"),
    record("deleted", deleted, "two", null),
  ]);
});

test("a write in a lower organization is recorded there, with the actor's own", async () => {
  const { id } = await app.organization();
  ok(await app.admin.change(`/organizations/${id}`, { name: "Renamed" }));
  await app.user({ roleIds: ["dns-manager"] }, app.admin.in(id));
  const actor = { organizationId: "root" };
  expect((await app.audit()).filter(({ organizationId }) => organizationId === id)).toMatchObject([
    { type: "organization.created", actor },
    { type: "organization.updated", actor, before: { name: "Example" }, after: { name: "Renamed" } },
    { type: "user.created", actor, after: { assignments: [{ roleId: "dns-manager" }] } },
  ]);
});

test("no password, hash, key or token reaches the audit", async () => {
  const { user, key } = await app.member({ password: PASSWORD });
  const { session, client } = await app.signIn(user.username);
  ok(await client.post("/profile/password", { currentPassword: PASSWORD, newPassword: "a second secret" }));
  ok(await client.post("/logout"));
  ok(await app.admin.delete(`/api-keys/${key.id}`));

  const records = await app.audit();
  expect(records.filter(({ actor }) => actor?.userId === user.id).map(({ type }) => type)).toEqual([
    "session.created",
    "user.updated",
    "session.deleted",
  ]);
  const keyParts = key.secretKey.match(/.{12}/g);
  for (const secret of [PASSWORD, "a second secret", "argon2", '"hash"', session.token.split(".")[2], ...keyParts]) {
    expect(JSON.stringify(records)).not.toContain(secret);
  }
});
