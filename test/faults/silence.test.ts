import { once } from "node:events";
import { createServer } from "node:http";
import { text } from "node:stream/consumers";
import { S3Client } from "@aws-sdk/client-s3";
import { jest } from "@jest/globals";
import { s3Files } from "../../functions/runtime/files.ts";
import { LOCAL_TIMEOUT_SECONDS } from "../../infra/local/functions.ts";
import { withDeadline } from "../../shared/store/table/deadline.ts";
import { transact } from "../../shared/store/table/transaction.ts";
import { runCommand } from "../../shared/use-cases/provisioning/run.ts";
import { DOORS } from "../support/doors.ts";
import { ok, unique, useService } from "../support/service.ts";

const TIMEOUTS = { ...LOCAL_TIMEOUT_SECONDS };

const silent = createServer(() => {});
let isLost = () => false;
let faults;

/** Inside the SDK's retries, so that each attempt is judged anew. */
function divertLostCalls(client) {
  const divert = (next) => (call) => {
    const port = isLost(call.input) ? silent.address().port : new URL(process.env.DYNAMODB_ENDPOINT).port;
    return next({ ...call, request: Object.assign(call.request, { port: Number(port) }) });
  };
  client.middlewareStack.add(divert, { step: "deserialize" });
  return client;
}

const app = useService({ wrapConnect: (connect) => () => divertLostCalls(connect()) });

beforeAll(() => once(silent.listen(0, "127.0.0.1"), "listening"));
beforeEach(() => {
  faults = jest.spyOn(console, "error").mockImplementation(() => {});
});
afterEach(() => {
  isLost = () => false;
  Object.assign(LOCAL_TIMEOUT_SECONDS, TIMEOUTS);
  faults.mockRestore();
});
afterAll(() => {
  silent.closeAllConnections();
  silent.close();
});

/** `limitMs` is no measure of speed: it has seconds to spare, and without a deadline the SDK waits for minutes. */
async function givingUp(limitMs, request) {
  const start = performance.now();
  const result = await request();
  expect(performance.now() - start).toBeLessThan(limitMs);
  return result;
}

const question = { subject: { type: "user", id: "admin" }, action: { name: "A" }, resource: { type: "t", id: "1" } };

test("a check waits 4 seconds for a table that never answers, and works again as soon as it does", async () => {
  const check = () => app.admin.post("/access/v1/evaluation", question);
  ok(await check());
  isLost = () => true;
  expect((await givingUp(7_000, check)).status).toBe(503);
  expect(faults.mock.calls.map(([line]) => JSON.parse(line).error.cause.message)).toEqual([
    "The call was not answered within 4000 ms.",
  ]);
  isLost = () => false;
  expect(ok(await check()).decision).toBe(true);
});

test("one dead connection does not fail a check", async () => {
  let attempts = 0;
  isLost = (input) => "RequestItems" in input && ++attempts === 1;
  expect(ok(await app.admin.post("/access/v1/evaluation", question)).decision).toBe(true);
  expect(attempts).toBeGreaterThan(1);
});

test("a command whose last attempt runs out of time is still recorded as failed", async () => {
  const [caller, username] = [await app.caller(), unique("user")];
  const directory = app.directory(divertLostCalls);
  const command = { id: unique("event"), time: Date.now(), action: { type: "user.upsert", username, values: {} } };
  isLost = (input) => JSON.stringify(input.TransactItems ?? "").includes(`USER#${username}`);
  const delivery = { number: 20, isLast: true, hasTime: () => true };
  await withDeadline(9_000, 6_000, () => runCommand(directory, caller, command, delivery));
  expect(ok(await app.admin.get(`/provisioning-events/${command.id}`)).status).toBe("failed");
});

test("a group whose last step goes unanswered says what was stored, and the same request finishes it", async () => {
  const group = { displayName: unique("group"), members: [{ value: (await app.user()).id }] };
  const create = () => app.admin.post("/scim/v2/Groups", group);
  LOCAL_TIMEOUT_SECONDS.handler = 8;
  isLost = (input) => JSON.stringify(input.TransactItems ?? "").includes("role.updated");
  expect(await create()).toMatchObject({
    status: 503,
    body: { detail: expect.stringContaining("holders were stored") },
  });
  isLost = () => false;
  expect(await create()).toMatchObject({ status: 201, body: group });
});

test("a file whose body stalls is given up at the deadline", async () => {
  const stalling = createServer((_, response) => response.writeHead(200, { "content-length": 9 }).write("a"));
  await once(stalling.listen(0, "127.0.0.1"), "listening");
  const endpoint = `http://127.0.0.1:${stalling.address().port}`;
  const credentials = { accessKeyId: "test", secretAccessKey: "test" };
  const client = new S3Client({ endpoint, region: "us-east-1", credentials, forcePathStyle: true });
  const body = await withDeadline(3_000, 0, () => s3Files(client, "bucket").read({ key: "file" }));
  await expect(text(body)).rejects.toMatchObject({ name: "AbortError" });
  client.destroy();
  stalling.close();
});

describe("a write ends within its function's time, in its door's format,", () => {
  const NAMES = ["rest", "hexonet", "tier3", "enaio", "rambase", "scim"];
  const createEverywhere = () =>
    Promise.all(NAMES.map((door) => DOORS[door](app, app.credentials.apiKey, "root").create(unique("user"))));

  test.each([
    ["the table never answers", () => true, /busy|could not be checked/],
    // Each door has then read all that it needs, and cannot know what became of its transaction.
    ["only transactions go unanswered", (input) => "TransactItems" in input, /did not confirm the change/],
  ])("when %s", async (_, loses, message) => {
    expect(await createEverywhere()).toEqual(NAMES.map(() => "ok"));
    Object.assign(LOCAL_TIMEOUT_SECONDS, { handler: 8, authorizer: 4 });
    isLost = loses;
    // Each door's client has read the reply as that door's refusal.
    expect(await givingUp(11_000, createEverywhere)).toEqual(NAMES.map(() => expect.stringMatching(message)));
  });
});

test("a write that has no time left is not sent, and says that nothing was changed", async () => {
  const writes = [{ put: { pk: "late", sk: "-" } }];
  const commit = () => withDeadline(100, 0, () => transact(app.directory().store.table, writes));
  await app.storingNothing(() => expect(commit()).rejects.toThrow("nothing was changed"));
});
