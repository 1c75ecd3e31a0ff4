import { once } from "node:events";
import { createServer } from "node:http";
import { jest } from "@jest/globals";
import { TIMEOUT_SECONDS } from "../../functions/runtime/rights.ts";
import { withDeadline } from "../../shared/store/table/deadline.ts";
import { transact } from "../../shared/store/table/transaction.ts";
import { DOORS } from "../support/doors.ts";
import { ok, unique, useService } from "../support/service.ts";

/** By itself the SDK gives up after four attempts of 5 seconds. */
const SOONER_THAN_THE_SDK_MS = 18_000;
const TIMEOUTS = { ...TIMEOUT_SECONDS };

const silent = createServer(() => {});
let isLost = () => false;
let faults;

const app = useService({
  wrapConnect: (connect) => () => {
    const client = connect();
    const divert = (next) => (call) => {
      if (isLost(call.input)) call.request.port = silent.address().port;
      return next(call);
    };
    client.middlewareStack.add(divert, { step: "build" });
    return client;
  },
});

beforeAll(() => once(silent.listen(0, "127.0.0.1"), "listening"));
beforeEach(() => {
  faults = jest.spyOn(console, "error").mockImplementation(() => {});
});
afterEach(() => {
  isLost = () => false;
  Object.assign(TIMEOUT_SECONDS, TIMEOUTS);
  faults.mockRestore();
});
afterAll(() => {
  silent.closeAllConnections();
  silent.close();
});

async function givingUp(request) {
  const start = performance.now();
  const result = await request();
  expect(performance.now() - start).toBeLessThan(SOONER_THAN_THE_SDK_MS);
  return result;
}

const question = { subject: { type: "user", id: "admin" }, action: { name: "A" }, resource: { type: "t", id: "1" } };

test("a check waits 4 seconds for a table that never answers, and works again as soon as it does", async () => {
  const check = () => app.admin.post("/access/v1/evaluation", question);
  ok(await check());
  isLost = () => true;
  expect((await givingUp(check)).status).toBe(503);
  expect(faults.mock.calls.map(([line]) => JSON.parse(line).error.cause.message)).toEqual([
    "The call was not answered within 4000 ms.",
  ]);
  isLost = () => false;
  expect(ok(await check()).decision).toBe(true);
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
    Object.assign(TIMEOUT_SECONDS, { handler: 8, authorizer: 4 });
    isLost = loses;
    // Each door's client has read the reply as that door's refusal.
    expect(await givingUp(createEverywhere)).toEqual(NAMES.map(() => expect.stringMatching(message)));
  });
});

test("a write that has no time left is not sent, and says that nothing was changed", async () => {
  const writes = [{ put: { pk: "late", sk: "-" } }];
  const commit = () => withDeadline(100, () => transact(app.directory().store.table, writes));
  await app.storingNothing(() => expect(commit()).rejects.toThrow("nothing was changed"));
});
