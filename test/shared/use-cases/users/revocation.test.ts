import { LIMITS } from "../../../../shared/model/limits.ts";
import { DOORS } from "../../../support/doors.ts";
import { expectRefused } from "../../../support/refusals.ts";
import { allow, deny, ok, PASSWORD, useService } from "../../../support/service.ts";

const app = useService();
const iso = (time) => new Date(time).toISOString();

/** Fills a text until one more byte is refused. */
async function fill(write) {
  const size = LIMITS.recordBytes;
  const over = Number(/makes the record (\d+) bytes/.exec((await write("x".repeat(size))).body.detail)[1]) - size;
  ok(await write("x".repeat(size - over)));
  expect((await write("x".repeat(size - over + 1))).status).toBe(422);
}

describe("a user who has filled their record to the last byte", () => {
  async function filled() {
    const role = await app.role({ acl: [allow("Refund")] });
    const { user, client } = await app.member({ roleIds: [role.id] });
    await fill((filler) => client.put("/profile", { preferences: { filler } }));
    return { user, role, mayRefund: async () => (await app.admin.check(user.id, "Refund")).decision };
  }

  test.each(Object.keys(DOORS))("is suspended through %s", async (door) => {
    const { user, mayRefund } = await filled();
    expect(await DOORS[door](app, app.credentials.apiKey, "root").suspend(user)).toBe("ok");
    expect(await mayRefund()).toBe(false);
  });

  test.each([
    ["an end date", () => ({ validTo: "2020-01-01T00:00:00Z" })],
    ["an end of the assignment", (role) => ({ roleWindows: { [role.id]: { validTo: "2020-01-01T00:00:00Z" } } })],
    ["a deny", () => ({ acl: [deny("Refund")] })],
    ["an address list", () => ({ allowedIps: ["203.0.113.9"] })],
    ["a suspension with a note", () => ({ status: "pending-confirmation", description: "Left in a hurry" })],
  ])("is given %s", async (_, changes) => {
    const { user, role, mayRefund } = await filled();
    ok(await app.admin.change(`/users/${user.id}`, changes(role)));
    expect(await mayRefund()).toBe(false);
  });

  test("gets a new password", async () => {
    const { user } = await filled();
    ok(await app.admin.change(`/users/${user.id}`, { password: PASSWORD }));
    expect((await app.signIn(user.username)).session.userId).toBe(user.id);
  });
});

test("a key that names more than its owner holds is deleted by whoever covers the owner", async () => {
  const { user } = await app.member();
  const key = ok(await app.admin.post("/api-keys", { description: "", userId: user.id, acl: [allow("Refund")] }));
  const { client } = await app.member({ permissions: ["DeleteApiKey"] });
  expect((await client.delete(`/api-keys/${key.id}`)).status).toBe(204);
});

describe("a validity", () => {
  const HOUR = 3_600_000;

  test.each([
    ["that has ended", () => ({ validTo: iso(Date.now() - HOUR) })],
    ["that ends in a moment", () => ({ validTo: iso(Date.now() + 1_000) })],
    ["that has not begun", () => ({ validFrom: iso(Date.now() + HOUR) })],
  ])("%s cannot be set under a deny of SuspendUser", async (_, changes) => {
    const { client } = await app.member({ permissions: ["GetUser", "PutUser"], acl: [deny("SuspendUser")] });
    const user = await app.user();
    await expectRefused(app, () => client.change(`/users/${user.id}`, changes()), /SuspendUser/);
    ok(await client.change(`/users/${user.id}`, { validFrom: iso(Date.now() - HOUR) }));
  });

  test("is extended under a deny of UnsuspendUser, but not renewed", async () => {
    const { client } = await app.member({ permissions: ["GetUser", "PutUser"], acl: [deny("UnsuspendUser")] });
    const [running, ended] = await Promise.all(
      [HOUR, -HOUR].map((ahead) => app.user({ validTo: iso(Date.now() + ahead) })),
    );
    ok(await client.change(`/users/${running.id}`, { validTo: null }));
    await expectRefused(app, () => client.change(`/users/${ended.id}`, { validTo: null }), /UnsuspendUser/);
  });

  test.each([
    ["is cut short", (user) => app.admin.change(`/users/${user.id}`, { validTo: iso(app.time - 1) })],
    ["is put off", (user) => app.admin.change(`/users/${user.id}`, { validFrom: iso(app.time + 1) })],
    ["runs out", () => Object.assign(app, { time: app.time + 120_000 })],
  ])("that %s ends the sessions for good", async (_, end) => {
    app.time = Date.now();
    const user = await app.user({ password: PASSWORD, validTo: iso(app.time + 60_000) });
    const { client } = await app.signIn(user.username);
    await end(user);
    ok(await app.admin.change(`/users/${user.id}`, { validFrom: null, validTo: null }));
    expect((await client.get("/profile")).status).toBe(401);
    expect((await (await app.signIn(user.username)).client.get("/profile")).status).toBe(200);
  });

  test("that is extended in time keeps the sessions", async () => {
    const user = await app.user({ password: PASSWORD, validTo: iso(Date.now() + HOUR) });
    const { client } = await app.signIn(user.username);
    ok(await app.admin.change(`/users/${user.id}`, { validTo: null }));
    expect((await client.get("/profile")).status).toBe(200);
  });
});
