import { jest } from "@jest/globals";
import { LIMITS } from "../../../../shared/model/limits.ts";
import { allow, ok, useService } from "../../../support/service.ts";
import { enqueue, refusal } from "./support.ts";

const app = useService();
const namesIn = (reply) => ok(reply).map(({ username, name, description }) => username ?? name ?? description);
const newOrganization = async () => app.admin.in((await app.organization()).id);

/** Follows the Link headers, and gives the names on each page. */
async function pagesFrom(reply) {
  const next = /^<(.+)>; rel="next"$/.exec(reply.headers.link ?? "")?.[1];
  return [namesIn(reply), ...(next ? await pagesFrom(await app.admin.get(next.slice(app.url.length))) : [])];
}

describe("a small directory", () => {
  let client;
  const day = (number) => `2027-01-0${number}T00:00:00Z`;

  beforeAll(async () => {
    client = await newOrganization();
    const users = [
      { username: "Bea", lastName: "Weiß; Jörg", level: 400, email: "team+1@example.com", roleIds: ["dns-manager"] },
      { username: "ada", lastName: "Öz", email: "TEAM+1@example.com", roleIds: ["dns-manager", "account-viewer"] },
      { username: "dan", lastName: "Abel", level: 100, status: "inactive" },
      { username: "@cy", level: 500, status: "pending-confirmation" },
    ];
    for (const [index, fields] of users.entries()) {
      app.time = Date.parse(day(index + 1));
      ok(await client.put(`/users/u${index + 1}`, fields));
      ok(await client.put(`/api-keys/k${index + 1}`, { description: `key ${index + 1}`, userId: `u${index + 1}` }));
    }
    ok(await client.put("/roles/lead", { name: "Lead", acl: [allow("Sign")], juniorIds: ["dns-manager"] }));
  });

  test.each([
    ["", "@cy dan ada Bea", 4],
    ["limit=2", "@cy dan", 4],
    ["limit=2&offset=3", "Bea", 4],
    ["offset=4", "", 4],
    ["limit=0", "", 4],
    ["sort=createdTime", "Bea ada dan @cy", 4],
    ["sort=username", "@cy ada Bea dan", 4],
    ["sort=-USERNAME&limit=1&offset=1", "Bea", 4],
    ["sort=lastName", "@cy dan Bea ada", 4],
    ["sort=status,-level", "Bea ada dan @cy", 4],
    ["sort[]=status&sort[]=level&limit=3", "ada Bea dan", 4],
    ["filter=status:ACTIVE&limit=1", "ada", 2],
    ["filter=status:inactive,pending-confirmation", "@cy dan", 2],
    ["filter=status:!active,!inactive", "@cy", 1],
    ["filter=status:!active,inactive", "@cy", 1],
    ["filter=status:active%3Blevel:400", "Bea", 1],
    ["filter=status:active&filter=level:200", "ada", 1],
    ["filter=level:200..400", "ada Bea", 2],
    ["filter=level:400..", "@cy Bea", 2],
    ["filter=level:..100", "dan", 1],
    [`filter=createdTime:${day(2)}..2027-01-03T01:00:00+01:00`, "dan ada", 2],
    ["filter=roleIds:dns-manager;roleIds:!account-viewer", "Bea", 1],
    ["filter=lastName:weiß%5C; jörg", "Bea", 1],
    ["filter=username:%5C@CY", "@cy", 1],
    ["filter=username:be", "", 0],
    ["filter=username:dan,BEA,bea,nobody&sort=username", "Bea dan", 2],
    ["filter=id:u1,u3;status:active", "Bea", 1],
    ["filter=id:ada", "", 0],
    ["filter=email:Team%2B1%40example.com", "ada Bea", 2],
    ["q=O%CC%88", "ada Bea", 2],
    ["q=.*", "", 0],
    ["q=team&filter=level:400", "Bea", 1],
    ["q=team&q=abel", "", 0],
    ["q=&filter=&sort=&limit=", "@cy dan ada Bea", 4],
  ])("GET /users?%s gives [%s] of %i", async (query, names, total) => {
    const reply = await client.get(`/users?${query}`);
    const asked = new URLSearchParams(query);
    expect(namesIn(reply).join(" ")).toBe(names);
    expect(reply.headers).toMatchObject({
      "pagination-total": String(total),
      "pagination-limit": asked.get("limit") || "100",
      "pagination-offset": asked.get("offset") ?? "0",
    });
  });

  test.each([
    ["/roles?limit=1", ["Lead"], 10],
    ["/roles?filter=usersCount:1..&sort=-usersCount", ["DNS Manager", "Account Viewer"], 2],
    ["/roles?filter=acl.permissions:sign", ["Lead"], 1],
    ["/roles?q=account&sort=name", ["Account Administrator", "Account Viewer"], 2],
    ["/api-keys?limit=2", ["key 4", "key 3"], 4],
    ["/api-keys?filter=apiUser:ADA", ["key 2"], 1],
    ["/organizations?filter=oneTimePasswords:False", ["Example"], 1],
  ])("GET %s gives %j of %i", async (path, names, total) => {
    const reply = await client.get(path);
    expect([namesIn(reply), reply.headers["pagination-total"]]).toEqual([names, String(total)]);
  });

  test("expand embeds juniors and roles", async () => {
    expect(ok(await client.get("/roles?limit=1&expand=juniors"))).toMatchObject([
      { _embedded: { juniors: [{ id: "dns-manager", usersCount: 2, seniorIds: ["lead"] }] } },
    ]);
    expect(ok(await client.get("/users?filter=id:u1&expand=roles"))[0]._embedded).toEqual({
      roles: [{ id: "dns-manager", name: "DNS Manager", description: null }],
    });
  });

  test.each([
    ["/users?sort=username", "@cy|ada|Bea|dan"],
    ["/users?sort=-username&filter=username:ada,bea,dan", "dan|Bea|ada"],
    ["/users?filter=status:active", "ada|Bea"],
    ["/roles?sort=-name&q=account", "Account Viewer|Account Administrator"],
    ["/api-keys?sort=id", "key 1|key 2|key 3|key 4"],
  ])("a cursor walks %s", async (path, pages) => {
    expect((await pagesFrom(await client.get(`${path}&limit=1&cursor=start`))).join("|")).toBe(pages);
  });

  test.each([
    "/users?filter=id:u1",
    "/users?filter=status:active;username:ADA",
    "/users?filter=email:team%2B1@example.com",
    "/roles?filter=id:lead",
    "/roles?filter=name:LEAD",
    "/api-keys?filter=id:k1",
    "/users/u1",
    "/roles/lead",
  ])("GET %s reads by key, and from no index", async (path) => {
    expect((await client.get(path)).text).toContain('"id"');
    expect(app.calls.length).toBeGreaterThan(0);
    expect(app.calls.filter(({ input }) => input.IndexName)).toEqual([]);
  });

  test.each([
    ["limit=1001", "limit"],
    ["limit=-1", "limit"],
    ["limit=1e2", "limit"],
    ["offset=10001", "offset"],
    ["sort=password", "sort"],
    ["sort=constructor", "sort"],
    ["filter=password:x", "filter"],
    ["filter=status", "filter"],
    ["filter=level:high", "filter"],
    ["filter=level:..", "filter"],
    ["filter=createdTime:2027", "filter"],
    ["filter=username:@list", "filter"],
    ["filter=lastName:%D6z", "filter"],
    ["q=%D6z", "q"],
    ["expand=keys", "expand"],
    ["cursor=nonsense", "cursor"],
    ["cursor=start&offset=1", "offset"],
    ["cursor=start&sort=level", "sort"],
  ])("GET /users?%s is refused, naming %s", async (query, field) => {
    expect(refusal(await client.get(`/users?${query}`))).toEqual([422, field]);
  });

  test("a filter has a limit, and a cursor fits only its own order", async () => {
    expect(refusal(await client.get(`/users?filter=id:${Array(201).fill("a")}`))).toEqual([422, "filter"]);
    const cursor = (await client.get("/users?limit=1")).headers["pagination-next-cursor"];
    expect(refusal(await client.get(`/users?sort=username&cursor=${cursor}`))).toEqual([422, "cursor"]);
    expect((await client.get("/api-keys?cursor=start&sort=type")).body.detail).toBe(
      "sort: with a cursor, must be id or createdTime or left out",
    );
  });
});

test("a cursor gives each of 130 users once, though one of the first page is deleted midway", async () => {
  const client = await newOrganization();
  const users = await enqueue(130, () => app.user({}, client));
  app.calls.length = 0;
  const first = await client.get("/users?limit=25&cursor=start");
  expect(first.headers["pagination-total"]).toBe("130");
  expect(app.calls.filter(({ input }) => input.IndexName).map(({ input }) => input.Limit)).toEqual([26]);

  // The cursor points at this very user.
  ok(await client.delete(`/users/${first.body.at(-1).id}`));
  const pages = await pagesFrom(first);
  expect(pages.map(({ length }) => length)).toEqual([25, 25, 25, 25, 25, 5]);
  expect(pages.flat()).toEqual(users.map(({ username }) => username).reverse());
});

describe("a directory that is larger than one call may read", () => {
  let client;

  beforeAll(async () => {
    client = await newOrganization();
    // DynamoDB returns about four of these at a time.
    const fields = { email: "all@example.com", preferences: { filler: "x".repeat(300_000) } };
    await enqueue(21, (at) => app.user({ username: `u${at}`, level: at % 10 ? 200 : 400, ...fields }, client));
  });
  afterEach(() => jest.restoreAllMocks());

  test.each([
    ["listRecords", 6],
    ["listBytes", 2 * 1024 * 1024],
  ])("by %s, is refused without a cursor, and searched whole with one", async (limit, value) => {
    jest.replaceProperty(LIMITS, limit, value);
    for (const query of ["filter=level:400", "sort=level"]) {
      const reply = await client.get(`/users?${query}`);
      expect(refusal(reply)).toEqual([422, query.split("=")[0]]);
      expect(reply.body.detail).toContain("cursor=start");
    }
    const first = await client.get("/users?filter=level:400&cursor=start");
    expect([namesIn(first), first.headers["pagination-total"]]).toEqual([["u20"], undefined]);
    expect((await pagesFrom(first)).flat()).toEqual(["u20", "u10", "u0"]);
    expect(namesIn(await client.get("/users?filter=username:u0"))).toEqual(["u0"]);
  });

  test("the e-mails of one look-up share its budget", async () => {
    jest.replaceProperty(LIMITS, "listRecords", 30);
    expect((await client.get("/users?limit=0&filter=email:all@example.com")).headers["pagination-total"]).toBe("21");
    expect(refusal(await client.get("/users?filter=email:all@example.com,b@example.com"))).toEqual([422, "filter"]);
  });

  test("a page that Lambda could not return is refused", async () => {
    expect(await client.get("/users")).toMatchObject({ status: 413, body: { detail: expect.stringMatching(/fewer/) } });
  });
});
