import { ok, PASSWORD, useService } from "../../support/service.ts";

const app = useService();

test.each(["/", "/nothing", "/roles/a/b", "/organizations/root/nothing", "/roles/a%2Fb"])(
  "%s is a 404, with or without a credential",
  async (path) => {
    for (const client of [app.admin, app.anonymous]) {
      expect(await client.get(path)).toMatchObject({
        status: 404,
        headers: { "content-type": "application/problem+json" },
        body: { status: 404, detail: "There is no such route." },
      });
    }
  },
);

test.each([
  ["POST", "/roles/x", "GET, PUT, PATCH, DELETE"],
  ["DELETE", "/users/", "GET, POST"],
  ["DELETE", "/organizations/root", "GET, PUT"],
  ["GET", "/organizations/root/signin", "POST"],
])("%s %s is a 405 that allows %s", async (method, path, allow) => {
  expect(await app.admin.send(method, path)).toMatchObject({ status: 405, headers: { allow }, body: { status: 405 } });
});

test.each([
  ["/roles/?limit=2&sort=name", "/roles?limit=2&sort=name"],
  ["//roles//dns-manager/", "/roles/dns-manager"],
  ["/Organizations/root/ROLES/dns-manager", "/roles/dns-manager"],
  ["/organizations/root/", "/organizations/root"],
  ["/.well-known/JWKS.json", "/.well-known/jwks.json"],
])("%s answers as %s does", async (spelling, path) => {
  expect(ok(await app.admin.get(spelling))).toEqual(ok(await app.admin.get(path)));
});

test("an id keeps its letter case, and is decoded only once", async () => {
  expect(ok(await app.admin.put("/Users/Mixed%40Case/", { username: "m" })).id).toBe("Mixed@Case");
  expect((await app.admin.get("/users/Mixed%2540Case/")).status).toBe(404);
});

test("another spelling of sign-in is redirected, with its body", async () => {
  const { username } = await app.user({ password: PASSWORD });
  const path = "/organizations/root/SignIn/";
  const { status, headers } = await app.anonymous.post(path, {});
  expect([status, headers.location]).toEqual([308, `${app.url}/organizations/root/signin`]);
  const followed = await fetch(app.url + path, {
    method: "POST",
    body: JSON.stringify({ username, password: PASSWORD }),
  });
  expect(followed.status).toBe(201);
});
