import { jest } from "@jest/globals";
import { endpoint, originOf, unmeteredCaller } from "../../../functions/runtime/pipeline/endpoint.ts";
import { callerOf } from "../../../functions/runtime/pipeline/handler.ts";
import { toProblem } from "../../../functions/runtime/pipeline/problem.ts";
import { noContent } from "../../../functions/runtime/pipeline/reply.ts";
import { acceptCommand } from "../../../shared/use-cases/provisioning/accept.ts";
import { deleteUser } from "../../../shared/use-cases/users/delete.ts";
import { createUser } from "../../../shared/use-cases/users/save.ts";
import { unique, useService } from "../../support/service.ts";

const app = useService();
const DOOR = { name: "new", refuse: toProblem };

afterEach(() => jest.restoreAllMocks());

/** Sends one request to a new door, which makes its caller with `toCaller`. */
async function send(toCaller, write) {
  const { identity } = await app.caller();
  const handler = endpoint(DOOR, async (exchange) => {
    await write(exchange.runtime.directory, await toCaller(exchange, identity));
    return noContent();
  });
  const event = { rawPath: "/", requestContext: { requestId: "1", http: { method: "GET", sourceIp: "127.0.0.1" } } };
  return handler(event, { runtime: { directory: app.directory(), log() {} } });
}

const create = (directory, caller) => createUser(directory, caller, { username: unique("user") });

test("a door that does nothing special is metered, whatever the method", async () => {
  app.time = Date.now();
  const metered = (exchange, identity) => callerOf(DOOR, exchange, identity);
  const [first, second] = [await send(metered, create), await send(metered, create)];
  expect([first.statusCode, second.statusCode]).toEqual([204, 204]);
  expect(first.headers["x-ratelimit-remaining"] - second.headers["x-ratelimit-remaining"]).toBe(1);
});

test.each([
  ["calls the operation unmetered", (exchange, identity) => callerOf(DOOR, exchange, identity, { unmetered: true })],
  ["takes the caller for reads", ({ request }, identity) => unmeteredCaller(DOOR, request, identity)],
  ["makes a caller of the origin", ({ request }, identity) => ({ ...originOf(DOOR, request), identity })],
])("a door that %s fails at its first write, even a revocation", async (_, toCaller) => {
  const { id, username } = await app.user();
  const log = jest.spyOn(console, "error").mockImplementation(() => {});
  const command = { id: unique("event"), time: Date.now(), action: { type: "user.delete", username } };
  const later = (directory, caller) => acceptCommand(directory, caller, command);
  for (const write of [create, (directory, caller) => deleteUser(directory, caller, { id }), later]) {
    expect((await app.storingNothing(() => send(toCaller, write))).statusCode).toBe(500);
    expect(log.mock.lastCall[0]).toContain("has not metered");
  }
});

test("work that is stored for later keeps no mark of the request", async () => {
  const time = new Date().toISOString();
  const command = { id: unique("event"), type: "user.upsert", time, data: { username: unique("user") } };
  expect((await app.admin.post("/provisioning-events", command)).status).toBe(202);
  expect(JSON.stringify(await app.items())).not.toContain("unmetered");
});
