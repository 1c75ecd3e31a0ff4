import fc from "fast-check";
import { allow, ok, PASSWORD, unique, useService } from "../../../support/service.ts";
import { refusal, times } from "./support.ts";

const app = useService();
const SEED = 20_270_131;

const ACL = [allow("Read", { region: ["eu"] }, { effect: "deny", ignoreCase: true, required: ["region"] })];
const TIME = "2040-01-01T00:00:00Z";
const ACCESS = { acl: ACL, allowedIps: ["8.8.8.8"], description: "d" };
const VALID = {
  "/roles": () => ({ name: unique("role"), ...ACCESS, juniorIds: ["dns-manager"], requiredLevel: 200 }),
  "/users": () => ({
    username: unique("user"),
    ...ACCESS,
    email: "a@example.com",
    firstName: "A",
    country: "DE",
    timeZone: "UTC",
    status: "active",
    level: 200,
    permissions: ["Read"],
    roleIds: ["dns-manager"],
    roleWindows: { "dns-manager": { validTo: TIME } },
    validTo: TIME,
    preferences: { a: 1 },
  }),
  "/api-keys": () => ({ ...ACCESS, type: "secret", expiredTime: TIME, userId: "owner" }),
  "/organizations": () => ({
    id: unique("org"),
    name: "n",
    parentId: "root",
    timeZone: "UTC",
    oneTimePasswords: true,
    writesPerMinute: 5,
  }),
};

const ODD_TEXT = [
  "",
  " ",
  "\0",
  "a\nb",
  "\ud800",
  "__proto__",
  "constructor",
  "*",
  "#",
  "${subject.x}",
  "é".repeat(1_500),
];
const oddValue = fc.oneof(
  fc.constantFrom(...ODD_TEXT),
  fc.constantFrom(undefined, null, true, -1, 1.5, 1e300, [], {}, [null], [[]], JSON.parse('{"__proto__":1}')),
  fc.dictionary(fc.constantFrom(...ODD_TEXT), fc.constantFrom(null, ["a"], {}), { maxKeys: 1, minKeys: 1 }),
  fc.jsonValue({ maxDepth: 2, stringUnit: "binary" }),
);

function pathsIn(value) {
  if (typeof value !== "object") return [];
  return Object.entries(value).flatMap(([key, member]) => [[key], ...pathsIn(member).map((path) => [key, ...path])]);
}

function withValue(body, path, value) {
  const copy = structuredClone(body);
  path.slice(0, -1).reduce((parent, key) => parent[key], copy)[path.at(-1)] = value;
  return copy;
}

const transactions = () => app.calls.filter(({ input }) => input.TransactItems);

beforeAll(async () => ok(await app.admin.put("/users/owner", { username: "owner" })));

test.each(Object.keys(VALID))(
  "POST %s with one odd value stores a record that can be PUT back, or names the field",
  async (path) => {
    const seen = new Set();
    const property = fc.asyncProperty(fc.constantFrom(...pathsIn(VALID[path]())), oddValue, async (place, value) => {
      app.calls.length = 0;
      const reply = await app.admin.post(path, withValue(VALID[path](), place, value));
      seen.add(reply.status);
      if (reply.status === 201) {
        app.calls.length = 0;
        ok(await app.admin.put(`${path}/${reply.body.id}`, reply.body));
      } else {
        const [status, ...fields] = refusal(reply);
        expect([400, 422]).toContain(status);
        // Without its role, a window is what is wrong.
        expect(fields.map((field) => field.split(".")[0].replace("roleWindows", "roleIds"))).toContain(
          place[0].replace("roleWindows", "roleIds"),
        );
      }
      expect(transactions()).toEqual([]);
    });
    await fc.assert(property, { seed: SEED, numRuns: 120, endOnFailure: true });
    expect([...seen].sort()).toEqual([201, 400, 422]);
  },
);

test("an odd list query gives a list, or names the parameter", async () => {
  const pieces = "id name email username level createdTime : , ; ! .. \\ - @ 1 start".split(" ");
  const text = fc
    .array(fc.constantFrom(...pieces, "", "\0", "x".repeat(2_100)), { maxLength: 3 })
    .map((parts) => parts.join(""));
  const term = fc.tuple(fc.constantFrom(...pieces.slice(0, 6)), text).map((parts) => parts.join(":"));
  const position = text.map((each) => Buffer.from(`-creation:${each}`).toString("base64url"));
  const parameter = fc.oneof(
    fc.tuple(fc.constantFrom("limit", "offset", "sort", "q", "expand", "cursor", "filter"), text),
    fc.tuple(fc.constant("filter"), term),
    fc.tuple(fc.constant("cursor"), position),
  );
  const property = fc.asyncProperty(fc.constantFrom(...Object.keys(VALID)), parameter, async (path, [name, value]) => {
    const reply = await app.admin.get(`${path}?${new URLSearchParams({ limit: "1", [name]: value })}`);
    expect([[200], [422, name]]).toContainEqual(refusal(reply));
  });
  await fc.assert(property, { seed: SEED, numRuns: 150, endOnFailure: true });
});

describe.each([...Object.keys(VALID), "/profile/password", "/signin"])("POST %s", (path) => {
  test.each([
    ["", 400],
    ["{'a': 1}", 400],
    [`{"password": "${PASSWORD}",}`, 400],
    ["name=x", 400],
    ["[".repeat(50_000) + "]".repeat(50_000), 400],
    ["null", 422],
    ["[]", 422],
    ['"text"', 422],
  ])("refuses body %# without repeating it", async (body, status) => {
    const reply = await app.admin.post(path, body);
    expect([reply.status, reply.text.includes(PASSWORD), transactions()]).toEqual([status, false, []]);
  });
});

const MANY = Array(400_000).fill(1);
test.each([
  ["/roles", "juniorIds", { juniorIds: MANY }],
  ["/roles", "allowedIps", { allowedIps: MANY }],
  ["/roles", "acl", { acl: MANY }],
  ["/roles", "acl", { acl: [allow(MANY)] }],
  ["/roles", "acl", { acl: [allow("A", { a: MANY })] }],
  ["/users", "acl", { acl: [allow("A", Object.fromEntries(times(400, (at) => [at, Array(1_000).fill(1)])))] }],
  ["/roles", "acl", { acl: Array(400).fill(allow("A", { a: Array(1_000).fill(1) })) }],
  ["/api-keys", "acl", { acl: [allow(MANY)] }],
  ["/users", "permissions", { permissions: MANY }],
  ["/users", "roleWindows", { roleWindows: Object.fromEntries(times(90_000, (at) => [at, 1])) }],
  ["/users", "0", Object.fromEntries(times(90_000, (at) => [at, 1]))],
])("a megabyte of wrong values for %s in %s gets a short refusal (%#)", async (path, field, fields) => {
  const reply = await app.admin.post(path, { ...VALID[path](), ...fields });
  expect([reply.status, reply.body.invalidFields?.[0].field.split(".")[0]]).toEqual([422, field]);
  expect(reply.text.length).toBeLessThan(10_000);
});

describe("encodings", () => {
  const text = () =>
    JSON.stringify({ username: unique("user"), lastName: "Weiß €" }, null, "\t").replaceAll("\n", "\r\n");
  const windows1252 = () => Buffer.from(text().replace("€", "\x80"), "latin1");

  test.each([
    ["UTF-8 with a byte-order mark", "application/json", () => `\uFEFF${text()}`],
    ["UTF-8 labelled as a form", "application/x-www-form-urlencoded", () => `\uFEFF${text()}`],
    ["UTF-16LE", "application/json; charset=utf-16", () => Buffer.from(`\uFEFF${text()}`, "utf16le")],
    ["UTF-16BE without a mark", "application/octet-stream", () => Buffer.from(text(), "utf16le").swap16()],
    ["declared Windows-1252", 'application/json; Charset="Windows-1252"', windows1252],
  ])("%s is read", async (_, type, body) => {
    expect(ok(await app.admin.post("/users", body(), { "content-type": type })).lastName).toBe("Weiß €");
  });

  test.each(["application/json", "application/x-www-form-urlencoded", "application/json; charset=klingon"])(
    "Windows-1252 sent as %s is refused, with the remedy",
    async (type) => {
      const { status, body } = await app.admin.post("/users", windows1252(), { "content-type": type });
      expect([status, body.detail, transactions()]).toEqual([400, expect.stringContaining("Send UTF-8"), []]);
    },
  );
});
