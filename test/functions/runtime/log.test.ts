import { readFileSync } from "node:fs";
import { join } from "node:path";
import { jest } from "@jest/globals";
import { eventually, PASSWORD, useService } from "../../support/service.ts";
import { tier3Client } from "../../support/tier3.ts";

let conflictsLeft = 0;
let isTableBroken = false;
let cancellation = "TransactionConflict";
const conflict = () =>
  Object.assign(new Error("lost"), {
    name: "TransactionCanceledException",
    CancellationReasons: [{ Code: cancellation }],
  });
const app = useService({
  wrapConnect: (connect) => () => {
    const client = connect();
    const middleware = (next) => (call) => {
      if (isTableBroken) return Promise.reject(new Error("broken"));
      return call.input.TransactItems && conflictsLeft-- > 0 ? Promise.reject(conflict()) : next(call);
    };
    client.middlewareStack.add(middleware, { step: "initialize" });
    return client;
  },
});

const logText = () => readFileSync(join(app.folder, "requests.jsonl"), "utf8");
const lineOf = async ({ headers }) =>
  JSON.parse(
    await eventually(() =>
      logText()
        .split("\n")
        .find((line) => line.includes(headers["x-request-id"])),
    ),
  );
const metricsIn = (line) =>
  Object.fromEntries(line._aws.CloudWatchMetrics[0].Metrics.map(({ Name }) => [Name, line[Name]]));

test("a request's line has its id, its route's pattern and its status, and nothing that the caller worded", async () => {
  const line = await lineOf(
    await app.admin.put(`/users/telltale?q=${PASSWORD}`, { username: "telltale", password: PASSWORD }),
  );
  expect(line).toEqual({
    level: "INFO",
    door: "rest",
    route: "PUT /users/{id}",
    status: 201,
    requestId: expect.any(String),
    milliseconds: expect.any(Number),
  });
  for (const secret of ["telltale", "horse", app.credentials.apiKey]) expect(logText()).not.toContain(secret);
});

test("decisions, refusals and conflicts are metrics, by door", async () => {
  const evaluations = ["admin", "nobody", "none"].map((id) => ({ subject: { type: "user", id } }));
  const checks = await app.admin.post("/access/v1/evaluations", {
    action: { name: "A" },
    resource: { type: "t", id: "1" },
    evaluations,
  });
  const refusedWith200 = await tier3Client(app.url).http.post("/REST/User/GetUsers/JSON", { AccountAlias: "root" });
  conflictsLeft = 2;
  const write = await app.admin.post("/roles", { name: "contested", acl: [] });

  const lines = await Promise.all([checks, refusedWith200, write].map(lineOf));
  expect(lines.map((line) => [line.door, line.status, metricsIn(line)])).toEqual([
    ["authzen", 200, { Allowed: 1, Denied: 2 }],
    ["tier3", 200, { Refusals: 1 }],
    ["rest", 201, { Conflicts: 2 }],
  ]);
  expect(lines[0]._aws).toMatchObject({
    Timestamp: expect.any(Number),
    CloudWatchMetrics: [{ Namespace: "rolegate", Dimensions: [["door"], ["installation", "door"]] }],
  });
  expect(lines[0].installation).toBe(app.directory().store.table.name);
});

test("a throttled transaction is tried again, and is no conflict", async () => {
  [conflictsLeft, cancellation] = [2, "ThrottlingError"];
  const line = await lineOf(await app.admin.post("/roles", { name: "throttled", acl: [] }));
  expect([line.status, line.Conflicts, conflictsLeft]).toEqual([201, undefined, -1]);
});

test("a Tier3 operation that fails over SOAP is a refusal or a fault, although it is answered with 200", async () => {
  const envelope = `<s:Envelope xmlns:s="http://schemas.xmlsoap.org/soap/envelope/"><s:Body><GetUsers/></s:Body></s:Envelope>`;
  const send = async () => {
    const headers = { authorization: `Bearer ${app.credentials.apiKey}`, "content-type": "text/xml" };
    const response = await fetch(`${app.url}/SOAP/User.asmx`, { method: "POST", headers, body: envelope });
    const line = await lineOf({ headers: Object.fromEntries(response.headers) });
    return [line.status, line._aws && metricsIn(line)];
  };
  expect(await send()).toEqual([200, { Refusals: 1 }]);

  const logged = jest.spyOn(console, "error").mockImplementation(() => {});
  isTableBroken = true;
  try {
    expect(await send()).toEqual([200, { Faults: 1 }]);
    expect(logged).toHaveBeenCalledTimes(1);
  } finally {
    isTableBroken = false;
    logged.mockRestore();
  }
});
