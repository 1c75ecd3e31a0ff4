import { checkRoutes } from "../../infra/construct/routes.ts";

const get = (...paths) => ({ methods: ["GET"], paths });
const many = (length, methods = ["GET"]) => Array.from({ length }, (_, at) => ({ methods, paths: [`/p${at}`] }));

test.each([
  ["299 routes beside $default", many(299)],
  ["more routes under a raised quota", many(200, ["GET", "PUT"]), 500],
  ["the root, a greedy variable and odd literals", [get("/", "/a/{id}/{proxy+}", "/api/call.cgi", "/$metadata")]],
])("the gateway takes %s", (_, operations, quota = undefined) => {
  expect(() => checkRoutes(operations, quota)).not.toThrow();
});

test.each([
  ["need 301 routes", many(150, ["GET", "PUT"])],
  ["need 301 integrations", many(300), 1_000],
  ["GET /a/{name} is defined twice", [get("/a/{id}"), get("/a/{name}")]],
  ["GET /a/ has an empty segment", [get("/a/")]],
  ["not a whole segment", [get("/Users({id})")]],
])("synthesis stops with: %s", (message, operations, quota = undefined) => {
  expect(() => checkRoutes(operations, quota)).toThrow(message);
});
