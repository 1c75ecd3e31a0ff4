import { authenticate } from "../../../../shared/auth/authenticate.ts";
import { verifyLogin } from "../../../../shared/auth/login.ts";
import { openSession, renewSession } from "../../../../shared/use-cases/sessions/open.ts";
import { allow, deny, ok, PASSWORD, useService } from "../../../support/service.ts";

const app = useService();
const ORIGIN = { door: "test", address: "127.0.0.1" };
const statusOf = async (token, path = "/profile") => (await app.as(token).get(path)).status;
const open = async (key, terms = { lifetimeMs: 60_000 }) =>
  (await openSession(app.directory(), await app.caller(key), terms)).token;

test("a session that a key opened can do no more than the key, ends with it, and leaves no token in the table", async () => {
  const key = ok(await app.admin.post("/api-keys", { description: "", acl: [allow("GetRoleCollection")] }));
  const token = await open(key.secretKey);
  expect([await statusOf(token, "/roles"), await statusOf(token, "/users")]).toEqual([200, 403]);
  expect(JSON.stringify(await app.items())).not.toContain(token);
  await expect(open(token)).rejects.toThrow(/cannot start another/);
  ok(await app.admin.delete(`/api-keys/${key.id}`));
  expect(await statusOf(token, "/roles")).toBe(401);
});

test("renewals put off the idle end, but not the last one, and revive nothing", async () => {
  const start = Date.now();
  app.time = start;
  const terms = { lifetimeMs: 100_000, idleMs: 60_000 };
  const [used, idle] = [await open(undefined, terms), await open(undefined, terms)];
  const identities = await Promise.all([used, idle].map((token) => authenticate(app.directory(), token)));
  app.time = start + 59_000;
  await renewSession(app.directory(), identities[0]);
  app.time = start + 99_999;
  await renewSession(app.directory(), identities[1]);
  expect([await statusOf(used), await statusOf(idle)]).toEqual([200, 401]);
  app.time = start + 100_000;
  expect(await statusOf(used)).toBe(401);
});

test("a password that was checked stops counting when it is changed", async () => {
  const user = await app.user({ password: PASSWORD });
  const identity = await verifyLogin(app.directory(), ORIGIN, { name: user.username, password: PASSWORD });
  ok(await app.admin.change(`/users/${user.id}`, { password: "another password" }));
  await expect(openSession(app.directory(), { ...ORIGIN, identity }, { lifetimeMs: 1_000 })).rejects.toThrow(/revoked/);
});

test("denies of StartSession and EndSession hold for the REST sign-in and logout", async () => {
  const [barred, held] = await Promise.all(
    ["StartSession", "EndSession"].map((name) => app.user({ password: PASSWORD, acl: [deny(name)] })),
  );
  expect((await app.anonymous.post("/signin", { username: barred.username, password: PASSWORD })).status).toBe(403);
  expect((await (await app.signIn(held.username)).client.post("/logout")).status).toBe(403);
});
