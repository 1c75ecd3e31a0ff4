import { allow, deny, ok, unique, useService } from "../../../support/service.ts";
import { refusal, statuses, times } from "./support.ts";

const app = useService();
const idsAt = async (href) => ok(await app.admin.get(href.slice(app.url.length))).map(({ id }) => id);

describe("POST /roles", () => {
  test("stores and returns every field", async () => {
    const junior = await app.role();
    const scope = { organizationId: ["root"], productId: ["prod_1"], planId: ["plan_1"], customFieldName: ["tier"] };
    const fields = {
      name: "Billing desk",
      description: "Sends invoices.\nNo refunds.",
      acl: [allow(["PostFile", "GetInvoice"], scope)],
      allowedIps: [
        "153.12.32.33",
        "201.54.122.0/24",
        "2001:0db8:abcd:0012:0000:0000:0000:ffff",
        "2001:db8:abcd:12::0/64",
      ],
      juniorIds: [junior.id],
    };
    app.time = Date.parse("2027-01-31T12:00:00Z");
    const { status, headers, body } = await app.admin.post("/roles?expand=juniors", fields);

    expect(status).toBe(201);
    expect(body).toMatchObject({
      ...fields,
      id: expect.stringMatching(/^role_[0-9A-Z]{26}$/),
      seniorIds: [],
      usersCount: 0,
      createdTime: "2027-01-31T12:00:00Z",
      updatedTime: "2027-01-31T12:00:00Z",
      _embedded: { juniors: [{ id: junior.id, name: junior.name, seniorIds: [body.id] }] },
    });
    expect(body._links.map(({ rel }) => rel)).toEqual(["self", "seniorRoles", "juniorRoles"]);
    expect(headers).toMatchObject({
      location: `${app.url}/organizations/root/roles/${body.id}`,
      "x-ratelimit-limit": "6000",
      "x-ratelimit-remaining": expect.stringMatching(/^59\d\d$/),
    });
    const fetched = await app.admin.get(`/roles/${body.id}?expand=juniors`);
    expect([fetched.body, fetched.headers.etag]).toEqual([body, headers.etag]);
  });

  test("fills in defaults, passes over read-only fields, and reads an empty list as an empty scope", async () => {
    const role = await app.role({ acl: [allow("Read", [])], id: "mine", usersCount: 7, seniorIds: ["x"], _links: 1 });
    expect(role).toMatchObject({ description: null, allowedIps: null, juniorIds: [], seniorIds: [], usersCount: 0 });
    expect([role.acl, role.id === "mine", role._embedded]).toEqual([[allow("Read")], false, undefined]);
  });

  test.each([
    [401, "Unauthorized", async () => app.anonymous, { name: "x", acl: [] }],
    [403, "Forbidden", async () => (await app.member()).client, { name: "x", acl: [] }],
    [422, "Unprocessable Content", async () => app.admin, { name: "x" }],
    [400, "Bad Request", async () => app.admin, '{"name":'],
  ])("answers %i with problem details", async (status, title, clientFor, body) => {
    const client = await clientFor();
    const reply = await app.storingNothing(() => client.post("/roles", body));
    expect([reply.status, reply.headers["content-type"]]).toEqual([status, "application/problem+json"]);
    expect(reply.body).toEqual({
      type: "about:blank",
      title,
      status,
      detail: expect.stringMatching(/\w/),
      error: reply.body.detail,
      instance: `urn:rolegate:request:${reply.headers["x-request-id"]}`,
      invalidFields: status === 422 ? [{ field: "acl", message: "is required" }] : undefined,
    });
  });

  test.each([
    [{ name: undefined }, "name", /required/],
    [{ name: "" }, "name", /empty/],
    [{ name: "x".repeat(51) }, "name", /1 to 50/],
    [{ name: "padded " }, "name", /space/],
    [{ name: "ACCOUNT viewer" }, "name", /already a role named "Account Viewer"/],
    [{ description: 5 }, "description", /text/],
    [{ acl: {} }, "acl", /a list/],
    [{ acl: [{ permissions: ["A"] }] }, "acl.0.scope", /required/],
    [{ acl: [{ scope: {} }] }, "acl.0.permissions", /required/],
    [{ acl: [allow("A", { planId: "p" })] }, "acl.0.scope.planId", /a list/],
    [{ acl: [allow("A", {}, { efect: "deny" })] }, "acl.0.efect", /not a known field/],
    [{ allowedIps: ["8.8.8.8", "300.1.1.1"] }, "allowedIps.1", /IP address/],
    [{ allowedIps: ["8.8.8.8/33"] }, "allowedIps.0", /IP address/],
    ...["10.1.2.3", "172.16.0.0/12", "192.168.1.0/24", "127.0.0.1", "fd00::/8", "::ffff:10.0.0.1"].map((address) => [
      { allowedIps: [address] },
      "allowedIps.0",
      /private subnet/,
    ]),
    [{ juniorIds: ["account-viewer", "nobody"] }, "juniorIds.1", /no role "nobody"/],
    [{ requiredLevel: 300 }, "requiredLevel", /100, 200, 400, 500/],
    [{ juniors: [] }, "juniors", /not a known field/],
  ])("refuses %j, naming %s", async (fields, field, message) => {
    const reply = await app.storingNothing(() => app.admin.post("/roles", { name: "valid", acl: [], ...fields }));
    expect(refusal(reply)).toEqual([422, field]);
    expect(reply.body.invalidFields[0].message).toMatch(message);
  });

  test("names all wrong fields at once", async () => {
    const reply = await app.admin.post("/roles", { allowedIps: ["10.0.0.1"] });
    expect(refusal(reply)).toEqual([422, "name", "acl", "allowedIps.0"]);
  });

  test("lets one of several parallel creates of a name win", async () => {
    const replies = await Promise.all(times(6, () => app.admin.post("/roles", { name: "contested", acl: [] })));
    expect(statuses(replies)).toEqual([201, 422, 422, 422, 422, 422]);
  });
});

test("seniors, holders and links follow the directory", async () => {
  const junior = ok(await app.admin.put("/roles/@junior~1", { name: unique("role"), acl: [] }));
  const senior = await app.role({ juniorIds: [junior.id, junior.id] });
  const [first] = [await app.user({ roleIds: [junior.id] }), await app.user({ roleIds: [junior.id, senior.id] })];
  expect(ok(await app.admin.get("/roles/@junior~1"))).toMatchObject({ seniorIds: [senior.id], usersCount: 2 });
  expect(await idsAt(junior._links[1].href)).toEqual([senior.id]);
  expect(await idsAt(senior._links[2].href)).toEqual([junior.id]);

  ok(await app.admin.delete(`/users/${first.id}`));
  ok(await app.admin.delete(`/roles/${senior.id}`));
  expect(ok(await app.admin.get("/roles/@junior~1"))).toMatchObject({ seniorIds: [], usersCount: 1 });
});

test("PUT creates, then clears Rebilly's omitted fields and keeps the extensions", async () => {
  const full = { name: "First", acl: [], description: "d", allowedIps: ["8.8.8.8"], juniorIds: ["dns-manager"] };
  const created = await app.admin.put("/roles/chosen", { ...full, requiredLevel: 400 });
  expect([created.status, created.body.id, created.headers.location]).toEqual([
    201,
    "chosen",
    created.body._links[0].href,
  ]);

  app.time = Date.parse("2030-01-01T00:00:00Z");
  const updated = await app.admin.put("/roles/chosen", { name: "Second", acl: [] });
  expect(updated.status).toBe(200);
  expect(updated.body).toMatchObject({ description: null, allowedIps: null, juniorIds: [], requiredLevel: 400 });
  expect(updated.body).toMatchObject({ createdTime: created.body.createdTime, updatedTime: "2030-01-01T00:00:00Z" });
  expect((await app.role({ name: "first" })).name).toBe("first");
});

test.each(["roles", "users", "api-keys"])("an id that is not allowed is refused for %s", async (collection) => {
  for (const id of ["a%20b", "x".repeat(51), "%C3%A9", "..."]) {
    expect(refusal(await app.admin.put(`/${collection}/${id}`, {}))).toEqual([422, "id"]);
    expect((await app.admin.get(`/${collection}/${id}`)).status).toBe(404);
    expect((await app.admin.delete(`/${collection}/${id}`)).status).toBe(404);
  }
});

test("creating by PUT needs PutRole, and a deny of PostRole stops it", async () => {
  const put = async (acl) =>
    (await app.member({ acl })).client.put(`/roles/${unique("id")}`, { name: unique("r"), acl: [] });
  expect((await put([allow("PostRole")])).status).toBe(403);
  expect((await put([allow("PutRole"), deny("PostRole")])).status).toBe(403);
  expect((await put([allow("PutRole")])).status).toBe(201);
});

test("expand does not show a junior that the caller may not read", async () => {
  const senior = await app.role({ juniorIds: ["dns-manager"] });
  const readerOf = async (...roleId) => (await app.member({ acl: [allow("GetRole", { roleId })] })).client;
  const narrow = await readerOf(senior.id);
  expect((await narrow.get(`/roles/${senior.id}`)).status).toBe(200);
  expect((await narrow.get(`/roles/${senior.id}?expand=juniors`)).status).toBe(403);
  const wide = await readerOf(senior.id, "dns-manager");
  expect(ok(await wide.get(`/roles/${senior.id}?expand=juniors`))._embedded.juniors).toHaveLength(1);
});

describe("loops", () => {
  test("are refused, with their path", async () => {
    const intern = await app.role({ name: "intern" });
    const clerk = await app.role({ name: "clerk", juniorIds: [intern.id] });
    const lead = await app.role({ name: "lead", juniorIds: [clerk.id] });
    const reply = await app.storingNothing(() => app.admin.change(`/roles/${intern.id}`, { juniorIds: [lead.id] }));
    expect(reply.body.invalidFields).toEqual([
      { field: "juniorIds", message: "would form a loop: intern > lead > clerk > intern" },
    ]);
    const own = await app.admin.put("/roles/own", { name: "own", acl: [], juniorIds: ["own"] });
    expect(own.body.detail).toBe("juniorIds: would form a loop: own > own");
  });

  test("cannot be made by two writes at once, on two instances", async () => {
    for (let round = 0; round < 4; round++) {
      const [a, b] = [await app.role(), await app.role()];
      const replies = await Promise.all([
        app.admin.put(`/roles/${a.id}`, { ...a, juniorIds: [b.id] }),
        // With the slash, the fallback serves it.
        app.admin.put(`/roles/${b.id}/`, { ...b, juniorIds: [a.id] }),
      ]);
      expect(statuses(replies)).toEqual([200, 422]);
    }
  });
});

test("a role made with a deleted one's id and name has no holders and no seniors", async () => {
  const fields = { name: "Phoenix", acl: [allow("Fly")] };
  ok(await app.admin.put("/roles/phoenix", fields));
  const senior = await app.role({ juniorIds: ["phoenix"] });
  const holders = [await app.user({ roleIds: ["phoenix"] }), await app.user({ roleIds: [senior.id] })];
  const decisions = () => Promise.all(holders.map(async ({ id }) => (await app.admin.check(id, "Fly")).decision));
  expect(await decisions()).toEqual([true, true]);

  expect(await app.admin.delete("/roles/phoenix")).toMatchObject({ status: 204, text: "" });
  expect((await app.admin.get("/roles/phoenix")).status).toBe(404);
  expect(ok(await app.admin.put("/roles/phoenix", fields))).toMatchObject({ usersCount: 0, seniorIds: [] });
  expect(await decisions()).toEqual([false, false]);
  expect(ok(await app.admin.get(`/roles/${senior.id}`)).juniorIds).toEqual([]);
  expect(ok(await app.admin.get(`/users/${holders[0].id}`)).roleIds).toEqual([]);

  ok(await app.admin.delete(`/users/${holders[0].id}`));
  expect(ok(await app.admin.get("/roles/phoenix")).usersCount).toBe(0);
});

test("built-in roles cannot be deleted, and two of them keep their access", async () => {
  expect((await app.admin.delete("/roles/billing-manager")).status).toBe(409);
  expect((await app.admin.change("/roles/billing-manager", { acl: [allow("Bill")] })).status).toBe(200);
  const changes = { acl: [], allowedIps: ["8.8.8.8"], requiredLevel: 200, juniorIds: ["dns-manager"] };
  for (const id of ["account-administrator", "account-viewer"]) {
    for (const [field, value] of Object.entries(changes)) {
      expect(refusal(await app.admin.change(`/roles/${id}`, { [field]: value }))).toEqual([422, field]);
    }
  }
});

describe("levels", () => {
  test("a role is assigned only at its level, and stops allowing when the holder drops below it", async () => {
    const role = await app.role({ requiredLevel: 400, acl: [allow("Deal")] });
    expect(refusal(await app.admin.post("/users", { username: "low", roleIds: [role.id] }))).toEqual([
      422,
      "roleIds.0",
    ]);
    const user = await app.user({ level: 400, roleIds: [role.id] });
    expect((await app.admin.check(user.id, "Deal")).decision).toBe(true);
    ok(await app.admin.change(`/users/${user.id}`, { level: 200 }));
    expect((await app.admin.check(user.id, "Deal")).decision).toBe(false);
  });

  test("a role's level stays at or above its juniors', and at or below its seniors' and holders'", async () => {
    const junior = await app.role({ requiredLevel: 200 });
    const setLevel = async ({ id }, requiredLevel) =>
      refusal(await app.admin.change(`/roles/${id}`, { requiredLevel }));
    const tooLow = await app.admin.post("/roles", { name: "low", acl: [], juniorIds: [junior.id] });
    expect(refusal(tooLow)).toEqual([422, "juniorIds"]);
    const senior = await app.role({ requiredLevel: 200, juniorIds: [junior.id] });
    await app.user({ level: 400, roleIds: [senior.id] });

    expect(await setLevel(senior, 100)).toEqual([422, "requiredLevel"]);
    expect(await setLevel(junior, 400)).toEqual([422, "requiredLevel"]);
    expect(await setLevel(senior, 500)).toEqual([422, "requiredLevel"]);
    expect(await setLevel(senior, 400)).toEqual([200]);
    expect(await setLevel(junior, 400)).toEqual([200]);
  });
});
