import { ok, useService } from "../../../support/service.ts";
import { refusal, statuses, times } from "./support.ts";

const app = useService();

test("an organization starts with its defaults and the built-in roles", async () => {
  const { status, headers, body } = await app.admin.post("/organizations", { name: "Acme" });
  expect([status, headers.location]).toEqual([201, `${app.url}/organizations/${body.id}`]);
  expect(body).toMatchObject({
    id: expect.stringMatching(/^org_\w{26}$/),
    parentId: "root",
    ownerId: null,
    timeZone: "UTC",
    oneTimePasswords: false,
    writesPerMinute: 6000,
  });
  expect(ok(await app.admin.get(`/organizations/${body.id}`))).toEqual(body);
  const roles = ok(await app.admin.in(body.id).get("/roles?sort=number"));
  expect(roles.map(({ number }) => number)).toEqual([2, 3, 8, 9, 10, 12, 13, 14, 15]);
});

test("PUT changes the settings and the owner, keeps what is left out, and creates nothing", async () => {
  const { id } = await app.organization({ timeZone: "Europe/Oslo" });
  const owner = await app.user({}, app.admin.in(id));
  const changes = { name: "New", ownerId: owner.id, oneTimePasswords: true, writesPerMinute: 9 };
  const path = `/organizations/${id}`;
  expect(ok(await app.admin.put(path, changes))).toMatchObject({ ...changes, timeZone: "Europe/Oslo" });
  for (const fixed of [{ id: "other" }, { parentId: id }, { parentId: null }, { ownerId: (await app.user()).id }]) {
    expect(refusal(await app.admin.change(path, fixed))).toEqual([422, ...Object.keys(fixed)]);
  }
  expect((await app.admin.put("/organizations/missing", changes)).status).toBe(404);
});

test("an id ignores letter case, and is taken once", async () => {
  const replies = await Promise.all(times(4, () => app.admin.post("/organizations", { id: "Shop", name: "S" })));
  expect(statuses(replies)).toEqual([201, 422, 422, 422]);
  expect(refusal(await app.admin.post("/organizations", { id: "SHOP", name: "S" }))).toEqual([422, "id"]);
  const renamed = await app.admin.put("/organizations/shop", { id: "shop", parentId: "ROOT", name: "T" });
  expect(ok(renamed)).toMatchObject({ id: "Shop", parentId: "root", name: "T" });
  const user = await app.user({}, app.admin.in("sHOP"));
  expect(ok(await app.admin.in("Shop").get("/users"))).toEqual([user]);
});

test("the prefix chooses the organization, then the header, then the credential", async () => {
  const { id } = await app.organization();
  await app.user({ username: "admin" }, app.admin.in(id));
  const homeOf = async (client, headers) =>
    ok(await client.get("/users?filter=username:admin", headers))[0]._links[0].href.split("/")[4];
  expect(await homeOf(app.admin.in("root"), { "organization-id": id })).toBe("root");
  expect(await homeOf(app.admin, { "organization-id": id })).toBe(id);
  expect(await homeOf(app.admin)).toBe("root");
});

test("a caller sees its own organization and those below, and no other", async () => {
  for (const [id, parentId] of [["eu"], ["eu2"], ["de", "eu"], ["berlin", "de"], ["fr", "eu"]]) {
    await app.organization({ id, parentId });
  }
  const { client } = await app.member({ roleIds: ["account-administrator"] }, "eu");
  const tree = ok(await client.get("/organizations")).map(({ id, parentId }) => `${parentId}/${id}`);
  expect(tree).toEqual(["null/eu", "eu/de", "de/berlin", "eu/fr"]);
  expect(ok(await client.get("/organizations?filter=id:root,eu2,FR"))).toMatchObject([{ id: "fr" }]);
  const first = await client.get("/organizations?limit=3");
  const rest = await client.get(`/organizations?cursor=${first.headers["pagination-next-cursor"]}`);
  expect(ok(rest)).toMatchObject([{ id: "fr" }]);

  for (const other of ["root", "eu2", "missing"]) {
    expect((await client.get(`/organizations/${other}`)).status).toBe(404);
    expect((await client.in(other).get("/organizations/eu")).status).toBe(404);
    expect(refusal(await client.post("/organizations", { name: "x", parentId: other }))).toEqual([422, "parentId"]);
  }
  expect(ok(await client.in("eu").get("/organizations/berlin")).id).toBe("berlin");
});

test.each([
  [{ name: undefined }, "name"],
  [{ id: "a/b" }, "id"],
  [{ timeZone: "Nowhere" }, "timeZone"],
  [{ writesPerMinute: 0 }, "writesPerMinute"],
  [{ ownerId: "somebody" }, "ownerId"],
])("%j is refused, naming %s", async (fields, field) => {
  const reply = await app.storingNothing(() => app.admin.post("/organizations", { name: "x", ...fields }));
  expect(refusal(reply)).toEqual([422, field]);
});
