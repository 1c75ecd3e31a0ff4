import { UpdateCommand } from "@aws-sdk/lib-dynamodb";
import { key } from "../../../../shared/store/table/keys.ts";
import { allow, ok, unique, useService } from "../../../support/service.ts";

const app = useService();
const adminOf = async (id) => (await app.member({ roleIds: ["account-administrator"] }, id)).client;
const set = async (client, id, writesPerMinute) =>
  (await client.change(`/organizations/${id}`, { writesPerMinute })).status;
const limitOf = async (client) =>
  (await client.post("/users", { username: unique("user") })).headers["x-ratelimit-limit"];

async function tenant(writesPerMinute) {
  const { id } = await app.organization({ writesPerMinute });
  return { id, client: await adminOf(id) };
}

describe("a writesPerMinute that is set from above", () => {
  test("may be sent back, lowered and restored, and not raised", async () => {
    const { id, client } = await tenant(100);
    const statuses = [];
    for (const value of [100, 50, 100, 101]) statuses.push(await set(client, id, value));
    expect(statuses).toEqual([200, 200, 200, 403]);
    const refusal = await app.storingNothing(() => client.change(`/organizations/${id}`, { writesPerMinute: 500 }));
    expect(refusal.body.detail).toMatch(/limited writesPerMinute to 100\. Send at most that/);
    expect([await set(app.admin, id, 500), await set(client, id, 200), await set(client, id, 500)]).toEqual([
      200, 200, 200,
    ]);
  });

  test("is not lowered when somebody above saves the organization as it is", async () => {
    const { id, client } = await tenant(100);
    await set(client, id, 50);
    ok(await app.admin.change(`/organizations/${id}`, { name: "Renamed" }));
    expect(await set(client, id, 100)).toBe(200);
  });

  test("binds the organizations that are made below", async () => {
    const { client } = await tenant(100);
    expect((await client.post("/organizations", { name: "Fast", writesPerMinute: 101 })).status).toBe(403);
    const below = await app.organization({}, client);
    expect(below.writesPerMinute).toBe(100);
    expect([await set(client, below.id, 101), await set(client, below.id, 20)]).toEqual([403, 200]);
    expect([await set(await adminOf(below.id), below.id, 21), await set(client, below.id, 100)]).toEqual([403, 200]);
  });

  test("binds those that were made beforehand, unless they are given more from as far above", async () => {
    const { id, client } = await tenant(100);
    const below = await app.organization({ writesPerMinute: 100 }, client);
    const clientBelow = await adminOf(below.id);
    await set(app.admin, id, 30);
    expect(await limitOf(clientBelow)).toBe("30");
    await set(app.admin, below.id, 70);
    expect([await limitOf(clientBelow), await set(client, below.id, 71)]).toEqual(["70", 403]);
  });

  test("is the present value for an organization that was stored without limits", async () => {
    const { id, client } = await tenant(100);
    const { table } = app.directory().store;
    const { writeLimits: _, ...stored } = await table.get(key.organization(id));
    await table.client.send(
      new UpdateCommand({
        TableName: table.name,
        Key: key.organization(id),
        UpdateExpression: "SET doc = :doc",
        ExpressionAttributeValues: { ":doc": JSON.stringify(stored) },
      }),
    );
    const statuses = [];
    for (const value of [101, 40, 101, 100]) statuses.push(await set(client, id, value));
    expect(statuses).toEqual([403, 200, 403, 200]);
  });

  test("does not exist for the root", async () => {
    expect(await set(app.admin, "root", 9_000)).toBe(200);
    expect((await app.organization({ writesPerMinute: 20_000 })).writesPerMinute).toBe(20_000);
  });
});

test("changing the owner takes a caller who covers the old one and the new one", async () => {
  const { id } = await app.organization();
  const { client } = await app.member({ acl: [allow(["GetOrganization", "PutOrganization"])] }, id);
  const make = (fields) => app.user(fields, app.admin.in(id));
  const [plain, other, strong] = [await make(), await make(), await make({ permissions: ["Wire"] })];
  const change = async (fields, by = client) => (await by.change(`/organizations/${id}`, fields)).status;
  expect(await change({ ownerId: strong.id })).toBe(403);
  expect([await change({ ownerId: plain.id }), await change({ ownerId: other.id })]).toEqual([200, 200]);
  expect(await change({ ownerId: strong.id }, app.admin)).toBe(200);
  expect([await change({ ownerId: plain.id }), await change({ ownerId: null }), await change({ name: "New" })]).toEqual(
    [403, 403, 200],
  );
});
