import { asPhpSdk, PHP_SDK } from "../../../support/php-sdk.ts";
import { allow, deny, ok, unique, useService } from "../../../support/service.ts";
import { refusal } from "./support.ts";

const app = useService();

const PLAIN = allow(["ReadOrder", "ListOrders"]);
const SCOPED = allow(["Refund", "Void"], { productId: ["p1"], shop: ["north"] });
const DENY = deny("Purge", { organizationId: ["root"] }, { ignoreCase: true });
const REQUIRING = allow("Renew", { domain: ["*.uk"] }, { required: ["domain"] });
const ACL = [PLAIN, SCOPED, DENY, REQUIRING];
const NEW = { scope: [], permissions: ["Print"] };

const withPermissions = (acl, at, permissions) => acl.with(at, { ...acl[at], permissions });

describe.each([
  ["roles", { name: "sales" }, "its own User-Agent", PHP_SDK],
  ["roles", { name: "sales" }, "a proxy's User-Agent", { "user-agent": "proxy" }],
  ["api-keys", {}, "its own User-Agent", PHP_SDK],
  ["api-keys", {}, "a proxy's User-Agent", { "user-agent": "proxy" }],
])("the PHP SDK, on %s %j with %s,", (kind, fields, _, headers) => {
  const path = `/${kind}/sales`;
  async function fetched(acl = ACL) {
    await app.admin.delete(path);
    return asPhpSdk(kind, ok(await app.admin.put(path, { ...fields, description: "old", acl })));
  }

  test.each([
    ["changes only the description", (acl) => acl, ACL],
    ["reorders the entries", (acl) => acl.toReversed(), ACL.toReversed()],
    ["adds an entry", (acl) => [NEW, ...acl], [allow("Print"), ...ACL]],
    ["removes a plain entry", (acl) => acl.slice(1), ACL.slice(1)],
    ["removes a scoped entry", (acl) => acl.toSpliced(1, 1), ACL.toSpliced(1, 1)],
    ["replaces a plain entry", (acl) => acl.with(0, NEW), ACL.with(0, allow("Print"))],
    [
      "adds a permission",
      (acl) => withPermissions(acl, 1, ["Refund", "Void", "X"]),
      withPermissions(ACL, 1, ["Refund", "Void", "X"]),
    ],
    ["removes a permission", (acl) => withPermissions(acl, 1, ["Void"]), withPermissions(ACL, 1, ["Void"])],
    [
      "changes the part of a scope that it knows",
      (acl) => acl.with(1, { ...acl[1], scope: { planId: ["gold"] } }),
      ACL.with(1, { ...SCOPED, scope: { planId: ["gold"], shop: ["north"] } }),
    ],
  ])("%s, and the restrictions stay", async (_, change, expected) => {
    const model = await fetched();
    const saved = ok(await app.admin.put(path, { ...model, description: "new", acl: change(model.acl) }, headers));
    expect([saved.description, saved.acl]).toEqual(["new", expected]);
  });

  test("creates a copy that has the same entries", async () => {
    const copy = { ...(await fetched()), ...(kind === "roles" && { name: unique("copy") }) };
    expect(ok(await app.admin.post(`/${kind}`, copy, headers)).acl).toEqual(ACL);
  });

  test("does so under a chosen id too, and over that copy", async () => {
    const [path, original] = [`/${kind}/${unique("copy")}`, await fetched()];
    const copy = { ...original, ...(kind === "roles" && { name: unique("copy") }) };
    for (const status of [201, 200]) {
      const reply = await app.admin.put(path, copy, headers);
      expect([reply.status, reply.body.acl]).toEqual([status, ACL]);
    }
  });

  test.each([
    ["removes a deny, which it takes for an allow", ACL, (acl) => acl.toSpliced(2, 1), 'effect "deny"'],
    ["adds a permission to a deny", ACL, (acl) => withPermissions(acl, 2, ["Purge", "X"]), 'effect "deny"'],
    ["removes an entry that requires a parameter", ACL, (acl) => acl.slice(0, 3), "required"],
    ["replaces all permissions of a scoped entry", ACL, (acl) => withPermissions(acl, 1, ["Ref*"]), '"shop"'],
    [
      "moves a scoped permission to a plain entry",
      ACL,
      (acl) => withPermissions(acl, 0, ["ReadOrder", "Void"]).toSpliced(1, 1),
      '"shop"',
    ],
    [
      "removes one of two entries that look alike",
      [deny("A", { shop: ["x"] }), allow("A")],
      (acl) => acl.slice(1),
      "deny",
    ],
  ])("is refused when it %s", async (_, stored, change, cause) => {
    const model = await fetched(stored);
    const reply = await app.storingNothing(() => app.admin.put(path, { ...model, acl: change(model.acl) }, headers));
    expect([...refusal(reply), reply.body.detail]).toEqual([422, "acl", expect.stringContaining(cause)]);
  });
});

test("a model that was built anew around a fetched ACL is known by its User-Agent", async () => {
  const role = await app.role({ acl: ACL });
  const body = { name: "renamed", acl: asPhpSdk("roles", role).acl };
  expect(ok(await app.admin.put(`/roles/${role.id}`, body, PHP_SDK))).toMatchObject({ name: "renamed", acl: ACL });
  const hidden = await app.storingNothing(() => app.admin.put(`/roles/${role.id}`, body));
  expect([...refusal(hidden), hidden.body.detail]).toEqual([422, "acl", expect.stringContaining("would erase")]);
});

test.each([[null], [[]]])("a key whose ACL is %j keeps it, and its expiry", async (acl) => {
  const key = ok(await app.admin.post("/api-keys", { description: "", acl, expiredTime: "2040-01-01T00:00:00Z" }));
  const saved = ok(
    await app.admin.put(`/api-keys/${key.id}`, { ...asPhpSdk("api-keys", key), description: "new" }, PHP_SDK),
  );
  expect([saved.acl, saved.expiredTime]).toEqual([acl, key.expiredTime]);
});

test("the SDK cannot lift a key's deny by clearing its ACL", async () => {
  const key = ok(await app.admin.post("/api-keys", { description: "", acl: [allow("*"), DENY] }));
  const body = { ...asPhpSdk("api-keys", key), acl: null };
  expect(refusal(await app.admin.put(`/api-keys/${key.id}`, body, PHP_SDK))).toEqual([422, "acl"]);
});

test.each([
  ["a body of its own", ({ name }) => ({ name, acl: [allow("Purge")] }), {}],
  ["the whole record, from PHP", (role) => ({ ...role, acl: [allow("Purge", [])] }), PHP_SDK],
  ["an effect that is spelled out", ({ name }) => ({ name, acl: [allow("Purge", [], { effect: "allow" })] }), PHP_SDK],
  [
    "version 2 of the SDK",
    ({ name }) => ({ name, acl: [allow("Purge")] }),
    { "user-agent": "RebillySDK/PHP-SDK 2.19" },
  ],
])("a program that means to drop a deny does so with %s", async (_, toBody, headers) => {
  const { id, ...role } = await app.role({ acl: [deny("Purge", { shop: ["north"] })] });
  ok(await app.admin.put(`/roles/${id}`, toBody(role), headers));
  const user = await app.user({ roleIds: [id] });
  expect((await app.admin.check(user.id, "Purge", { shop: "north" })).decision).toBe(true);
});
