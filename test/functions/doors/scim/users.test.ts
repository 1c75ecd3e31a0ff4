import { ENTERPRISE, patchOf, refusal, scimClient, USER } from "../../../support/scim.ts";
import { allow, deny, ok, PASSWORD, unique, useService } from "../../../support/service.ts";

const app = useService();
let scim;
beforeAll(() => {
  scim = scimClient(app.url, app.credentials.apiKey);
});

const OWN = "urn:example:scim:schemas:extension:Site:2.0:User";
const attributesOf = ({ schemas, id, meta, ...attributes }) => attributes;
const stored = async (id) => ok(await app.admin.get(`/users/${id}`));

const everything = () => ({
  userName: unique("Ada"),
  externalId: unique("ext"),
  name: {
    formatted: "Dr Ada Weiß",
    givenName: "Ada",
    familyName: "Weiß",
    middleName: "",
    honorificPrefix: "Dr",
    honorificSuffix: "jr",
  },
  displayName: 'A & <b> "007"',
  nickName: "1e5",
  profileUrl: "https://example.com/ada",
  title: "true",
  userType: "Contractor",
  preferredLanguage: "de",
  locale: "de-DE",
  timezone: "Europe/Berlin",
  active: true,
  emails: [
    { value: "home@example.com", type: "home" },
    { value: "Ada@example.com", type: "work", primary: true, display: "Office" },
    { value: "third@example.com" },
  ],
  phoneNumbers: ["pager", "fax", "mobile", "work"].map((type, at) => ({ value: `00${at}`, type })),
  addresses: [
    {
      type: "work",
      streetAddress: "Weg 1\nHof",
      locality: "Köln",
      region: "NW",
      postalCode: "01234",
      country: "DE",
      formatted: "x",
    },
  ],
  ims: [{ value: "ada", type: "xmpp" }],
  photos: [{ value: "https://example.com/a.png", type: "photo" }],
  entitlements: [{ value: "Refund" }],
  roles: [{ value: "account-administrator", displayName: "Admin", primary: false }],
  x509Certificates: [{ value: "QUJD" }],
  [ENTERPRISE]: {
    employeeNumber: "007",
    costCenter: "c",
    organization: "o",
    division: "d",
    department: "e",
    manager: { value: "m", displayName: "M" },
  },
  [OWN]: { Badge: 7, doors: ["a", "b"], desk: { floor: 2 } },
});

test("every attribute comes back as it was sent, and those with a field reach it", async () => {
  const sent = everything();
  const { status, headers, body } = await scim.post("/Users", {
    schemas: [USER],
    id: "mine",
    meta: {},
    groups: [{ value: "account-administrator" }],
    ...sent,
  });
  expect(status).toBe(201);
  expect(attributesOf(body)).toEqual(sent);
  expect(body.schemas).toEqual([USER, ENTERPRISE, OWN]);
  expect(headers).toMatchObject({
    "content-type": "application/scim+json",
    location: `${app.url}/scim/v2/Users/${body.id}`,
    etag: body.meta.version,
  });
  expect(ok(await scim.get(`/Users/${body.id}`))).toEqual(body);
  expect(await stored(body.id)).toMatchObject({
    username: sent.userName,
    firstName: "Ada",
    lastName: "Weiß",
    displayName: sent.displayName,
    title: "true",
    timeZone: "Europe/Berlin",
    email: "Ada@example.com",
    alternateEmail: "home@example.com",
    faxNumber: "001",
    mobilePhone: "002",
    businessPhone: "003",
    country: "DE",
    roleIds: [],
    computedPermissions: [],
    vendor: { scim: { externalId: sent.externalId, nickName: "1e5" } },
  });
  await app.storingNothing(async () => expect(ok(await scim.put(`/Users/${body.id}`, body))).toEqual(body));
});

test("PUT clears what it leaves out, except the status", async () => {
  const { id, userName } = await scim.createUser("", { ...everything(), active: false });
  expect(attributesOf(ok(await scim.put(`/Users/${id}`, { userName })))).toEqual({ userName, active: false });
  const user = await stored(id);
  expect(user).toMatchObject({ email: null, firstName: null, country: null, faxNumber: null });
  expect(user.vendor).toEqual({});
});

test("a change through another door shows in the lists, and leaves no old value behind", async () => {
  const { id } = await scim.createUser("", everything());
  ok(
    await app.admin.change(`/users/${id}`, {
      email: "new@example.com",
      alternateEmail: null,
      mobilePhone: null,
      country: "FR",
    }),
  );
  const user = ok(await scim.get(`/Users/${id}`));
  expect(user.emails).toEqual([
    { value: "new@example.com", type: "work", primary: true, display: "Office" },
    { value: "third@example.com" },
  ]);
  expect(user.phoneNumbers.map(({ type }) => type)).toEqual(["pager", "fax", "work"]);
  expect(user.addresses).toMatchObject([{ country: "FR", locality: "Köln" }]);
  expect(JSON.stringify(await stored(id))).not.toMatch(/Ada@|home@/);
  await app.storingNothing(async () => ok(await scim.put(`/Users/${id}`, user)));
  expect(
    ok(await scim.patch(`/Users/${id}`, { op: "add", path: "emails", value: [{ value: "x@example.com" }] })).emails,
  ).toEqual([...user.emails, { value: "x@example.com" }]);
});

test("PUT and PATCH keep all that SCIM cannot express", async () => {
  const role = await app.role();
  const before = await app.user({
    alternateEmail: "alt@example.com",
    description: "text",
    country: "SE",
    timeZone: "W. Europe Standard Time",
    level: 400,
    validTo: "2001-01-01T00:00:00Z",
    allowedIps: ["8.8.8.8"],
    acl: [deny("A")],
    permissions: ["B"],
    defaultPolicy: "allow",
    roleIds: [role.id],
    roleWindows: { [role.id]: { validTo: "2002-01-01T00:00:00Z" } },
    preferences: { a: 1 },
    status: "inactive",
  });
  const path = `/Users/${before.id}`;
  await app.storingNothing(async () => ok(await scim.change(path, {})));
  expect(ok(await scim.change(path, { title: "T", groups: [] })).groups).toMatchObject([
    { value: role.id, display: role.name },
  ]);
  ok(await scim.patch(path, { op: "replace", path: "active", value: true }));
  const after = await stored(before.id);
  expect(after).toEqual({ ...before, title: "T", status: "active", updatedTime: after.updatedTime });
  expect((await app.admin.check(before.id, "B", {}, { ip: "8.8.8.8" })).context.reason).toBe("expired");
});

test("active confirms nobody, not even by way of false", async () => {
  const path = `/Users/${(await app.user({ status: "pending-confirmation" })).id}`;
  await app.storingNothing(async () => {
    expect(ok(await scim.patch(path, { op: "replace", path: "active", value: false })).active).toBe(false);
    expect(refusal(await scim.patch(path, { op: "replace", path: "active", value: true }))).toEqual([
      400,
      "mutability",
    ]);
    expect(refusal(await scim.change(path, { active: true }))).toEqual([400, "mutability"]);
  });
});

test('the text "False" deactivates, and the next check denies', async () => {
  const { id } = await app.user({ permissions: ["Read"] });
  const setActive = (value) => scim.patch(`/Users/${id}`, { op: "Replace", path: "active", value });
  expect((await app.admin.check(id, "Read")).decision).toBe(true);
  expect(refusal(await app.storingNothing(() => setActive("maybe")))).toEqual([400, "invalidValue"]);
  expect(ok(await setActive("False")).active).toBe(false);
  expect((await app.admin.check(id, "Read")).decision).toBe(false);
  ok(await setActive("True"));
  expect((await app.admin.check(id, "Read")).decision).toBe(true);
});

test("an operation without a path changes just what it names", async () => {
  const sent = everything();
  const { id } = await scim.createUser("", { ...sent, name: { ...sent.name, givenName: "Eva" } });
  const patched = ok(
    await scim.patch(`/Users/${id}`, { op: "replace", value: { active: false, "name.givenName": "Ada" } }),
  );
  expect(attributesOf(patched)).toEqual({ ...sent, active: false });
});

test("a password signs in, and is never shown or stored as it is", async () => {
  const created = await scim.createUser(unique("user"), { PASSWORD: "first long one" });
  const patched = await scim.patch(`/Users/${created.id}?attributes=password`, {
    op: "replace",
    value: { [`${USER}:password`]: PASSWORD },
  });
  ok(await scim.change(`/Users/${created.id}`, { title: "keeps the password" }));
  expect((await app.signIn(created.userName)).session.token).toBeTruthy();
  expect(JSON.stringify([created, ok(patched), await app.items()])).not.toMatch(/first long one|correct horse/);
});

test("names count in any letter case, and a username once", async () => {
  const user = ok(
    await scim.post("/users/", {
      USERNAME: "Ops.Lead",
      Name: { GIVENNAME: "A" },
      [ENTERPRISE.toUpperCase()]: { Department: "D" },
    }),
  );
  expect(attributesOf(user)).toEqual({
    userName: "Ops.Lead",
    name: { givenName: "A" },
    active: true,
    [ENTERPRISE]: { department: "D" },
  });
  expect(refusal(await scim.post("/Users", { userName: "ops.lead" }))).toEqual([409, "uniqueness"]);
  expect(ok(await scim.search("Users", { FILTER: 'username EQ "OPS.LEAD"' })).Resources).toEqual([user]);
});

test("a country's name stays in the address", async () => {
  const addresses = [{ type: "work", country: "United States" }];
  const user = await scim.createUser(unique("user"), { addresses });
  expect([user.addresses, (await stored(user.id)).country]).toEqual([addresses, null]);
});

test.each([
  ["UTF-8 with a byte-order mark", (text) => Buffer.from(`\uFEFF${text}`), ""],
  ["UTF-16", (text) => Buffer.from(text, "utf16le"), ""],
  ["Windows-1252", (text) => Buffer.from(text, "latin1"), "; charset=windows-1252"],
])("a body in %s is read", async (_, encode, charset) => {
  const userName = unique("Jörg");
  const reply = await scim.post("/Users", encode(JSON.stringify({ userName })), {
    "content-type": `application/scim+json${charset}`,
  });
  expect(ok(reply).userName).toBe(userName);
});

test("a wrong body is refused with its cause, and stores nothing", async () => {
  const named = (more) => ({ userName: "fine", ...more });
  const cases = [
    ["{", "invalidSyntax", "not valid JSON"],
    [[], "invalidSyntax", "JSON object"],
    [{}, "invalidValue", "userName: is required"],
    [{ userName: " x" }, "invalidValue", "userName: must not start"],
    [{ userName: 7 }, "invalidValue", "userName: must be text"],
    [named({ USERNAME: "other" }), "invalidSyntax", "twice"],
    [named({ allowedIps: ["8.8.8.8"] }), "invalidSyntax", '"allowedIps"'],
    [named({ name: { first: "A" } }), "invalidValue", '"first"'],
    [named({ name: { givenName: "a\nb" } }), "invalidValue", "name.givenName"],
    [named({ emails: [{ value: "none" }] }), "invalidValue", "emails.value"],
    [named({ ims: [1, 2].map((at) => ({ value: `${at}`, primary: true })) }), "invalidValue", "one primary"],
    [named({ ims: Array(101).fill({ value: "x" }) }), "invalidValue", "at most 100"],
    [named({ timezone: "Mars" }), "invalidValue", "timezone"],
    [named({ password: "short" }), "invalidValue", "password"],
    [named({ "urn:ietf:params:scim:schemas:core:2.1:User": { password: PASSWORD } }), "invalidPath", "no attribute"],
    [named({ [OWN]: "text" }), "invalidValue", "must be an object"],
    ['{"userName":"fine","__proto__":{}}', "invalidSyntax", "__proto__"],
  ];
  await app.storingNothing(async () => {
    for (const [body, scimType, cause] of cases) {
      expect((await scim.post("/Users", body)).body).toEqual({
        schemas: ["urn:ietf:params:scim:api:messages:2.0:Error"],
        status: "400",
        scimType,
        detail: expect.stringContaining(cause),
      });
    }
  });
});

test("a patch with one wrong operation stores none of them", async () => {
  const { id } = await scim.createUser(unique("user"));
  const patching = () =>
    scim.patch(
      `/Users/${id}`,
      { op: "add", path: "title", value: "T" },
      { op: "add", path: "groups", value: [{ value: "dns-manager" }] },
    );
  expect(refusal(await app.storingNothing(patching))).toEqual([400, "mutability"]);
});

test("patches at the same moment all count", async () => {
  const { id } = await scim.createUser(unique("user"));
  const values = ["a", "b", "c", "d"];
  await Promise.all(
    values.map(async (value) => ok(await scim.patch(`/Users/${id}`, { op: "add", path: "ims", value: [{ value }] }))),
  );
  expect(
    ok(await scim.get(`/Users/${id}`))
      .ims.map(({ value }) => value)
      .sort(),
  ).toEqual(values);
});

test("a tag guards each write, and spares a read until the user or a group's name changes", async () => {
  const role = await app.role();
  const path = `/Users/${(await app.user({ roleIds: [role.id] })).id}`;
  const { etag } = (await scim.get(path)).headers;
  expect((await scim.get(path, { "if-none-match": etag })).status).toBe(304);
  ok(await app.admin.change(`/roles/${role.id}`, { name: unique("renamed") }));
  expect((await scim.get(path, { "if-none-match": etag })).status).toBe(200);

  const body = patchOf({ op: "add", path: "title", value: "T" });
  const patched = await scim.send("PATCH", path, body, { "if-match": etag });
  for (const [method, sent] of [["PATCH", body], ["PUT", ok(patched)], ["DELETE"]]) {
    expect((await scim.send(method, path, sent, { "if-match": etag })).status).toBe(412);
  }
  expect((await scim.delete(path, { "if-match": patched.headers.etag })).status).toBe(204);
  expect((await scim.get(path)).body).toMatchObject({ status: "404" });
});

test("attributes and excludedAttributes choose what is shown", async () => {
  const user = await scim.createUser("", everything());
  const shown = async (query) => ok(await scim.get(`/Users/${user.id}?${query}`));
  expect(await shown(`attributes=NAME.givenName,emails.type,${ENTERPRISE}:manager.value,${OWN}:badge,unknown`)).toEqual(
    {
      schemas: [USER, ENTERPRISE, OWN],
      id: user.id,
      name: { givenName: "Ada" },
      emails: [{ type: "home" }, { type: "work" }],
      [ENTERPRISE]: { manager: { value: "m" } },
      [OWN]: { Badge: 7 },
    },
  );
  expect(await shown(`excludedAttributes=id,emails,name.formatted,${ENTERPRISE},${OWN}`)).toEqual({
    ...user,
    schemas: [USER],
    emails: undefined,
    name: { ...user.name, formatted: undefined },
    [ENTERPRISE]: undefined,
    [OWN]: undefined,
  });
});

test("a help desk cannot take over, revive or delete a user who holds more than it does", async () => {
  const desk = scimClient(
    app.url,
    (await app.member({ acl: [allow(["GetUser", "PutUser", "DeleteUser"])] })).key.secretKey,
  );
  const path = `/Users/${(await app.user({ permissions: ["Refund"], status: "inactive" })).id}`;
  await app.storingNothing(async () => {
    for (const value of [
      { password: PASSWORD },
      { active: true },
      { userName: "mine" },
      { emails: [{ value: "desk@example.com" }] },
    ]) {
      expect((await desk.patch(path, { op: "replace", value })).status).toBe(403);
    }
    expect((await desk.change(path, { active: true })).status).toBe(403);
    expect((await desk.delete(path)).status).toBe(403);
  });
  expect(ok(await desk.patch(path, { op: "add", path: "nickName", value: "N" })).nickName).toBe("N");
});

test.each([
  ["DeleteRoleUser", (client, path) => client.delete(path)],
  ["SuspendUser", (client, path) => client.patch(path, { op: "replace", path: "active", value: false })],
])("a deny of %s holds here", async (permission, send) => {
  const { key } = await app.member({ acl: [allow("*"), deny(permission)] });
  const { id } = await app.user();
  expect((await send(scimClient(app.url, key.secretKey), `/Users/${id}`)).status).toBe(403);
});
