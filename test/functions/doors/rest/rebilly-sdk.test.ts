import { RebillyAPI } from "rebilly-js-sdk";
import sdk42 from "rebilly-js-sdk-42";
import { allow, PASSWORD, unique, useService } from "../../../support/service.ts";

const app = useService();

// Without `urls`, both clients call the vendor's own hosts.
const local = () => ({ urls: { live: app.url, sandbox: app.url }, timeout: 60_000 });
const sdk = (options) => RebillyAPI({ apiKey: app.credentials.apiKey, ...local(), ...options });
const oldSdk = (options) => (sdk42.default ?? sdk42)({ ...local(), ...options });

describe.each([
  ["with", "root"],
  ["without", undefined],
])("version 62, %s an organization", (_, organizationId) => {
  test.each([
    ["roles", () => ({ name: unique("role"), acl: [allow("GetRole", { organizationId: ["root"] })] }), "description"],
    ["users", () => ({ email: `${unique("a")}+b@example.com`, firstName: "Ada", lastName: "Öz" }), "lastName"],
    ["apiKeys", () => ({ description: "CI", acl: [allow("*")] }), "description"],
  ])("creates, gets, updates and lists %s", async (name, sample, field) => {
    const resource = sdk({ organizationId })[name];
    const data = sample();
    expect((await resource.create({ data })).fields).toMatchObject(data);

    const id = unique("a@b~c");
    expect((await resource.create({ id, data: sample() })).fields.id).toBe(id);
    await expect(resource.create({ id, data: sample() })).rejects.toMatchObject({ name: "RebillyConflictError" });
    const { fields } = await resource.get({ id });
    expect((await resource.update({ id, data: { ...fields, [field]: "a b+c" } })).fields[field]).toBe("a b+c");

    const list = await resource.getAll({
      filter: `id:${id};${field}:a b+c`,
      sort: "-createdTime",
      limit: 5,
      offset: 0,
    });
    expect([list.items.map((item) => item.fields.id), list.total, list.limit, list.offset]).toEqual([[id], 1, 5, 0]);
  });

  test("expands, searches and deletes", async () => {
    const { roles, apiKeys } = sdk({ organizationId });
    const { id, name } = await app.role({ name: unique("searched"), juniorIds: ["dns-manager"] });
    const { items } = await roles.getAll({ q: name, expand: "juniors" });
    expect(items[0].fields._embedded.juniors[0].id).toBe("dns-manager");
    for (const [resource, target] of [
      [roles, { id }],
      [apiKeys, { id: (await app.member()).key.id }],
    ]) {
      await resource.delete(target);
      await expect(resource.get(target)).rejects.toMatchObject({ name: "RebillyNotFoundError" });
    }
  });
});

test("version 62 turns refusals into its own errors", async () => {
  const create = (apiKey, data) => sdk({ apiKey }).roles.create({ data });
  const data = { name: "x", acl: [] };
  await expect(create("sk_live_wrong", data)).rejects.toMatchObject({ name: "RebillyForbiddenError", status: 401 });
  await expect(create((await app.member()).key.secretKey, data)).rejects.toMatchObject({
    status: 403,
    message: expect.stringContaining("PostRole"),
  });
  await expect(create(app.credentials.apiKey, { name: "x" })).rejects.toMatchObject({
    name: "RebillyValidationError",
    invalidFields: [{ field: "acl", message: "is required" }],
  });
});

test("version 42 signs in, and its session serves version 62 until logout", async () => {
  const organizationId = (await app.organization()).id;
  const email = "ada@example.com";
  const user = await app.user({ email, password: PASSWORD, permissions: ["GetRole"] }, app.admin.in(organizationId));
  const old = oldSdk({ organizationId });
  await expect(old.account.signIn({ data: { email, password: "wrong" } })).rejects.toMatchObject({ status: 401 });
  const { fields: session } = await old.account.signIn({ data: { email, password: PASSWORD } });
  expect(session).toMatchObject({ userId: user.id, permissions: ["GetRole"] });

  const current = sdk({ organizationId });
  for (const client of [old, current]) client.setSessionToken(session.token);
  const { fields: profile } = await current.profile.get();
  const updated = await current.profile.update({ data: { ...profile, preferences: { a: 1 } } });
  expect(updated.fields).toMatchObject({ id: user.id, preferences: { a: 1 } });

  await old.account.logout();
  await expect(current.profile.get()).rejects.toMatchObject({ status: 401 });
});

test("version 42 sorts by an array, changes a password and deletes a user", async () => {
  const { users } = oldSdk({ apiKey: app.credentials.apiKey });
  const [one, two] = [
    await app.user({ title: "old", password: PASSWORD }),
    await app.user({ title: "old", level: 100 }),
  ];
  const listed = async () =>
    (await users.getAll({ filter: "title:old", sort: ["title", "-level"] })).items.map(({ fields }) => fields.id);
  expect(await listed()).toEqual([one.id, two.id]);
  await users.updatePassword({ id: one.id, data: { currentPassword: PASSWORD, newPassword: "another long one" } });
  expect((await app.signIn(one.username, "another long one")).session.userId).toBe(one.id);
  await users.delete({ id: one.id });
  expect(await listed()).toEqual([two.id]);
});
