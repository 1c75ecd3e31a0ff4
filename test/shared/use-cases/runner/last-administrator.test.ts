import { allow, deny, ok, useService } from "../../../support/service.ts";

const ADMINISTRATOR = "account-administrator";
const ownPath = async (client) => `/users/${ok(await client.get("/profile")).id}`;

describe("the only administrator", () => {
  const app = useService();

  test.each([
    { status: "inactive" },
    { roleIds: [] },
    { acl: [deny("PutUser")] },
    { validTo: "2040-01-01T00:00:00Z" },
    { roleWindows: { [ADMINISTRATOR]: { validTo: "2040-01-01T00:00:00Z" } } },
    { allowedIps: ["203.0.113.9"] },
  ])("cannot be given %j", async (changes) => {
    const path = await ownPath(app.admin);
    const reply = await app.storingNothing(() => app.admin.change(path, changes));
    expect([reply.status, reply.body.detail]).toEqual([409, expect.stringContaining("without an administrator")]);
  });

  test("cannot be deleted while the others are suspended, limited or below the root", async () => {
    await app.user({ roleIds: [ADMINISTRATOR], status: "inactive" });
    await app.user({ roleIds: [ADMINISTRATOR], acl: [deny("PostUser")] });
    await app.member({ roleIds: [ADMINISTRATOR] }, (await app.organization()).id);
    expect((await app.admin.delete(await ownPath(app.admin))).status).toBe(409);
  });

  test("cannot be stripped through a role", async () => {
    const junior = await app.role({ acl: [allow("*")] });
    const senior = await app.role({ juniorIds: [junior.id] });
    ok(await app.admin.change(await ownPath(app.admin), { roleIds: [senior.id] }));
    const replies = await app.storingNothing(async () => [
      await app.admin.delete(`/roles/${junior.id}`),
      await app.admin.change(`/roles/${junior.id}`, { acl: [allow("Get*")] }),
      await app.admin.change(`/roles/${junior.id}`, { allowedIps: ["203.0.113.9"] }),
      await app.admin.change(`/roles/${senior.id}`, { juniorIds: [] }),
      await app.admin.change(`/roles/${senior.id}`, { acl: [deny("PutRole")] }),
    ]);
    expect(replies.map(({ status }) => status)).toEqual([409, 409, 409, 409, 409]);
  });
});

describe("two administrators", () => {
  const app = useService();

  test("who both step down at once leave one", async () => {
    let survivor = app.admin;
    for (let round = 0; round < 5; round++) {
      const user = ok(await survivor.post("/users", { username: `heir-${round}`, defaultPolicy: "allow" }));
      const key = ok(await survivor.post("/api-keys", { description: "", userId: user.id }));
      const clients = [survivor, app.as(key.secretKey)];
      const paths = await Promise.all(clients.map(ownPath));
      const statuses = await Promise.all(clients.map(async (client, at) => (await client.delete(paths[at])).status));
      expect(statuses.toSorted()).toEqual([204, 409]);
      survivor = clients[statuses.indexOf(409)];
    }
  });
});
