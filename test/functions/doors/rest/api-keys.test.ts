import { allow, ok, useService } from "../../../support/service.ts";
import { refusal } from "./support.ts";

const app = useService();

test("a key's text is returned once, and is not stored", async () => {
  const fields = {
    description: "CI",
    acl: [allow("GetRole")],
    allowedIps: ["8.8.8.8"],
    expiredTime: "2040-01-01T00:00:00Z",
  };
  const { status, headers, body } = await app.admin.post("/api-keys", fields);
  const { secretKey, ...key } = body;
  expect([status, headers.location]).toEqual([201, `${app.url}/organizations/root/api-keys/${key.id}`]);
  expect(key).toMatchObject({ ...fields, type: "secret", apiUser: "admin" });
  expect(secretKey).toMatch(/^sk_/);

  expect(ok(await app.admin.get(`/api-keys/${key.id}`))).toEqual(key);
  expect(ok(await app.admin.get("/api-keys"))).toContainEqual(key);
  expect(ok(await app.admin.put(`/api-keys/${key.id}`, body))).toEqual(key);
  expect(JSON.stringify(await app.items())).not.toContain(secretKey.slice(-20));
});

test("PUT creates a key, and then changes its access but not its text", async () => {
  const expiredTime = "2040-01-01T00:00:00Z";
  const created = await app.admin.put("/api-keys/deploy", { description: "a", acl: [allow("GetRole")], expiredTime });
  const client = app.as(created.body.secretKey);
  expect([created.status, (await client.get("/users")).status]).toEqual([201, 403]);

  const updated = await app.admin.put("/api-keys/deploy", { description: "b" });
  expect(updated).toMatchObject({ status: 200, body: { description: "b", acl: null, expiredTime } });
  expect((await client.get("/users")).status).toBe(200);
});

test("a key cannot delete itself, and a deleted key stays dead when its id is used again", async () => {
  const client = app.as(ok(await app.admin.put("/api-keys/short", { description: "" })).secretKey);
  expect((await client.delete("/api-keys/short")).status).toBe(409);
  expect((await app.admin.delete("/api-keys/short")).status).toBe(204);
  expect((await app.admin.put("/api-keys/short", { description: "" })).status).toBe(201);
  expect((await client.get("/profile")).status).toBe(401);
});

test("the key of a deleted user leaves the list, and its id is free", async () => {
  const { user, key } = await app.member();
  ok(await app.admin.delete(`/users/${user.id}`));
  expect((await app.admin.get("/api-keys")).text).not.toContain(key.id);
  expect((await app.admin.put(`/api-keys/${key.id}`, { description: "" })).status).toBe(201);
});

test("a permission on keys is scoped by their owner", async () => {
  const own = await app.member({ acl: [allow("*ApiKey", { userId: ["${subject.id}"] })] });
  const other = await app.member();
  const replies = [
    await own.client.get(`/api-keys/${own.key.id}`),
    await own.client.post("/api-keys", { description: "" }),
    await own.client.get(`/api-keys/${other.key.id}`),
    await own.client.post("/api-keys", { description: "", userId: other.user.id }),
    await own.client.delete(`/api-keys/${other.key.id}`),
  ];
  expect(replies.map(({ status }) => status)).toEqual([200, 201, 403, 403, 403]);
});

test.each([
  [{ description: undefined }, "description"],
  [{ type: "master" }, "type"],
  [{ userId: "nobody" }, "userId"],
  [{ expiredTime: "tomorrow" }, "expiredTime"],
  [{ allowedIps: ["10.0.0.1"] }, "allowedIps.0"],
])("%j is refused, naming %s", async (fields, field) => {
  const reply = await app.storingNothing(() => app.admin.post("/api-keys", { description: "", ...fields }));
  expect(refusal(reply)).toEqual([422, field]);
});

test("a key's type and owner are fixed", async () => {
  const { key } = await app.member();
  const path = `/api-keys/${key.id}`;
  expect(refusal(await app.admin.change(path, { type: "publishable" }))).toEqual([422, "type"]);
  expect(refusal(await app.admin.change(path, { userId: (await app.user()).id }))).toEqual([422, "userId"]);
});
