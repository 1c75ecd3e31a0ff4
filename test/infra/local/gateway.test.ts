import { OPERATIONS } from "../../../functions/operations.ts";
import { startGateway } from "../../../infra/local/gateway.ts";
import { confine } from "../../../infra/local/rights.ts";
import { readRoleSnapshot } from "../../../shared/store/role-snapshot.ts";
import { clientOf } from "../../support/client.ts";
import { useService } from "../../support/service.ts";

const app = useService();
let gateway;
let client;

beforeAll(async () => {
  gateway = await startGateway(0, async () => ({
    operations: OPERATIONS,
    authorize: async (event) => ({ isAuthorized: true, context: { type: event.type, sawBody: "body" in event } }),
    invoke: async (_, event) => ({
      statusCode: 200,
      headers: { "content-type": "application/json" },
      body: JSON.stringify(event),
    }),
  }));
  client = clientOf(gateway.url);
});
afterAll(() => gateway.stop());

test("a request becomes a payload-2.0 event with the authorizer's context", async () => {
  const { body } = await client.put(
    "/organizations/acme/users/a%40b?x=1+2&x=%33",
    {},
    { Cookie: "a=1; b=2", "X-Thing": "y" },
  );
  expect(body).toMatchObject({
    version: "2.0",
    routeKey: "PUT /organizations/{organizationId}/users/{id}",
    rawPath: "/organizations/acme/users/a@b",
    rawQueryString: "x=1+2&x=%33",
    queryStringParameters: { x: "1 2,3" },
    pathParameters: { organizationId: "acme", id: "a@b" },
    cookies: ["a=1", "b=2"],
    headers: { "x-thing": "y" },
    requestContext: { http: { sourceIp: "127.0.0.1" }, authorizer: { lambda: { type: "REQUEST", sawBody: false } } },
  });
  expect(body.headers.cookie).toBeUndefined();
});

test.each([
  ["application/json; charset=utf-8", false, "\uFFFD"],
  ["text/xml", false, "\uFFFD"],
  ["text/xml; charset=iso-8859-1", true, "6Q=="],
  ["application/x-www-form-urlencoded", true, "6Q=="],
])("the byte E9 sent as %s arrives as it would on AWS", async (type, isBase64Encoded, body) => {
  expect((await client.post("/roles", Buffer.from([0xe9]), { "content-type": type })).body).toMatchObject({
    isBase64Encoded,
    body,
  });
});

test("routes match exactly, a public one skips the authorizer, and empty parts are left out", async () => {
  for (const path of ["/roles/", "/Roles"]) expect((await client.get(path)).body.routeKey).toBe("$default");
  const { body } = await client.post("/signin");
  expect([body.requestContext.authorizer, body.body, body.pathParameters, body.cookies]).toEqual(
    Array(4).fill(undefined),
  );
});

test("a broken path and an oversized body get the gateway's own refusals", async () => {
  expect((await client.get("/roles/%zz")).status).toBe(400);
  expect((await client.post("/roles", Buffer.alloc(7 * 1024 * 1024))).status).toBe(413);
});

test("a function is held to the table rights that it declares", async () => {
  const { store } = app.directory((dynamo) => confine(dynamo, "reader", ["get"]));
  const policy = await readRoleSnapshot(store, "root");
  await expect(policy.hierarchy()).rejects.toThrow('The function reader lacks the table right "query".');
});
