import { createHash } from "node:crypto";
import { OPERATIONS } from "../../../functions/operations.ts";
import { ok, useService } from "../../support/service.ts";

const app = useService();
const [OFFICE, EDGE, SECRET] = ["203.0.113.9", "198.51.100.1", "a long random secret"];
const secretHashes = ["an older one", SECRET].map((each) => createHash("sha256").update(each).digest("hex"));
const THROUGH_PROXY = { "rolegate-proxy-secret": SECRET };
const from = (viewer) => ({ "cloudfront-viewer-address": viewer });

async function invoke({ load }, trustedProxy, headers, sourceIp, body) {
  const event = { rawPath: "/", headers, body, requestContext: { requestId: "1", http: { method: "POST", sourceIp } } };
  return (await load()).handler(event, { runtime: { directory: app.directory(), trustedProxy, log() {} } });
}

let key;
beforeAll(async () => {
  key = ok(await app.admin.post("/api-keys", { description: "tied", allowedIps: [OFFICE, "2606:4700::7"] }));
});

/** A check with a key that is tied to two addresses. */
async function check(trustedProxy, headers, sourceIp = EDGE) {
  const question = { subject: { type: "user", id: "admin" }, action: { name: "A" }, resource: { type: "t", id: "1" } };
  const evaluate = OPERATIONS.find(({ name }) => name === "evaluate");
  const all = { authorization: `Bearer ${key.secretKey}`, ...headers };
  const { statusCode, body } = await invoke(evaluate, trustedProxy, all, sourceIp, JSON.stringify(question));
  return statusCode === 200 ? "answered" : JSON.parse(body).detail;
}

const STRICT = { secretHashes, allowsDirect: false };
const LENIENT = { secretHashes, allowsDirect: true };

test.each([
  [`${OFFICE}:46532`, /answered/],
  ["2606:4700::7:9985", /answered/],
  ["[2606:4700::7]:443", /answered/],
  ["192.0.2.1:46532", /may not be used from 192\.0\.2\.1\./],
  [OFFICE, /no valid CloudFront-Viewer-Address/],
  [`${OFFICE}:1,192.0.2.1:2`, /no valid CloudFront-Viewer-Address/],
  [undefined, /no valid CloudFront-Viewer-Address/],
])("through the proxy, the viewer %s gets %s", async (viewer, outcome) => {
  expect(await check(STRICT, { ...THROUGH_PROXY, ...from(viewer) }, OFFICE)).toMatch(outcome);
});

test.each([
  ["no secret", {}],
  ["a wrong secret", { "rolegate-proxy-secret": "a guess" }],
  ["the hash from the template", { "rolegate-proxy-secret": secretHashes[1] }],
])("with %s, nobody can name an address", async (_, secret) => {
  const headers = { ...secret, ...from(`${OFFICE}:1`), "x-forwarded-for": OFFICE };
  expect(await check(STRICT, headers, OFFICE)).toMatch(/only through its proxy/);
  expect(await check(LENIENT, headers)).toContain(`may not be used from ${EDGE}`);
  expect(await check(LENIENT, headers, OFFICE)).toBe("answered");
});

test("without the setting, the proxy's headers mean nothing", async () => {
  expect(await check(undefined, { ...THROUGH_PROXY, ...from(`${OFFICE}:1`) })).toContain(
    `may not be used from ${EDGE}`,
  );
});

test("no operation of any door answers a request that has gone round the proxy", async () => {
  const headers = { authorization: `Bearer ${app.credentials.apiKey}` };
  const answered = [];
  for (const operation of OPERATIONS) {
    const { body } = await invoke(operation, STRICT, headers, OFFICE);
    if (!body?.includes("only through its proxy")) answered.push([operation.door, operation.name, body]);
  }
  expect(answered).toEqual([]);
});
