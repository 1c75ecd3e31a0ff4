import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { json } from "node:stream/consumers";
import { EventBridgeClient } from "@aws-sdk/client-eventbridge";
import { marshall } from "@aws-sdk/util-dynamodb";
import { jest } from "@jest/globals";
import { eventBridgeBus } from "../../../../functions/runtime/bus.ts";
import { handler } from "../../../../functions/workers/publish-changes.ts";
import { allow, eventually, ok, PASSWORD, useService } from "../../../support/service.ts";

const app = useService({ publishesChanges: true });
const published = () => {
  const file = join(app.folder, "events.jsonl");
  return existsSync(file)
    ? readFileSync(file, "utf8")
        .split("\n")
        .filter(Boolean)
        .map((line) => JSON.parse(line))
    : [];
};
const list = async (query = "") => ok(await app.admin.get(`/audit-events?${query}`));
const HUGE = { acl: [allow(Array.from({ length: 1_200 }, (_, at) => `${at}`.padEnd(190, "x")))] };

test("every change goes out once, as the list shows it, with no secret, also across a restart", async () => {
  const { user, key } = await app.member({ password: PASSWORD, validTo: "2040-01-01T00:00:00Z" });
  const { session } = await app.signIn(user.username);
  await app.restart();
  ok(await app.admin.delete(`/users/${user.id}`));
  await eventually(() => published().some((event) => event["detail-type"] === "user.deleted"));

  const events = published();
  const byId = (one, other) => one.id.localeCompare(other.id);
  expect(events.map(({ detail }) => detail).sort(byId)).toEqual((await list()).sort(byId));
  expect(events.at(-1)).toMatchObject({
    source: "rolegate",
    detail: { actor: { username: "admin" }, door: "rest", before: { validTo: "2040-01-01T00:00:00Z" }, after: null },
  });
  for (const secret of [PASSWORD, "$argon2", key.secretKey.slice(8, 28), session.token])
    expect(JSON.stringify(events)).not.toContain(secret);
});

test("a very large change goes out without its states, which the list still has", async () => {
  const role = await app.role(HUGE);
  ok(await app.admin.change(`/roles/${role.id}`, { description: "new" }));
  const { detail } = await eventually(() => published().find((event) => event["detail-type"] === "role.updated"));
  expect(detail).toMatchObject({ truncated: true, before: null, after: null, target: { id: role.id } });
  expect(await list(`target=${role.id}&limit=1`)).toMatchObject([
    { id: detail.id, before: HUGE, after: { description: "new" } },
  ]);
});

describe("the list", () => {
  const hour = (at) => `2031-01-01T0${at}:00:00Z`;
  const the = {};
  beforeAll(async () => {
    the.desk = await app.member({ username: "desk", permissions: ["PutUser", "GetUser"] });
    the.user = await app.user({ username: "watched" });
    for (const at of [1, 2, 3, 4]) {
      app.time = Date.parse(hour(at));
      ok(await (at % 2 ? the.desk.client : app.admin).change(`/users/${the.user.id}`, { title: `${at}` }));
    }
  });

  test.each([
    [`from=${hour(1)}`, "4321"],
    [`from=${hour(2)}&to=${hour(4)}`, "32"],
    [`from=${hour(2)}&to=${hour(4)}&sort=time`, "23"],
    ["actor=desk", "31"],
    ["target=WATCHED&type=user.updated&sort=time", "1234"],
    [`target=watched&actor=admin&from=${hour(1)}`, "42"],
    ["actor=nobody", ""],
  ])("gives for %s the changes %j, one a page", async (query, expected) => {
    let titles = "";
    for (let cursor = "start"; cursor; ) {
      const reply = await app.admin.get(`/audit-events?${query}&limit=1&cursor=${cursor}`);
      titles += ok(reply)
        .map(({ after }) => after.title)
        .join("");
      cursor = reply.headers["pagination-next-cursor"];
    }
    expect(titles).toBe(expected);
  });

  test("needs its permission, stays in its organization, and refuses what it does not understand", async () => {
    const { id } = await app.organization();
    const { client } = await app.member({ roleIds: ["account-viewer"] }, id);
    expect(new Set(ok(await client.get("/audit-events")).map(({ organizationId }) => organizationId))).toEqual(
      new Set([id]),
    );
    const replies = [
      await app.anonymous.get("/audit-events"),
      await the.desk.client.get("/audit-events"),
      await client.in("root").get("/audit-events"),
      await app.admin.get("/audit-events?from=yesterday"),
      await app.admin.get("/audit-events?actr=desk"),
    ];
    expect(replies.map(({ status }) => status)).toEqual([401, 403, 404, 422, 422]);
  });
});

describe("behind EventBridge's own client", () => {
  /** Streams the whole table to the handler. `refuses` says which entries fail inside a 200. */
  async function publishTable(refuses, ErrorCode = "ThrottlingException") {
    const lines = [];
    const faults = jest.spyOn(console, "error").mockImplementation((line) => lines.push(JSON.parse(line)));
    const accepted = [];
    const server = createServer(async (request, response) => {
      const Entries = (await json(request)).Entries.map(({ Detail }) => {
        const { id } = JSON.parse(Detail);
        return refuses(id) ? { ErrorCode } : { EventId: `${accepted.push(id)}` };
      });
      response.end(JSON.stringify({ Entries, FailedEntryCount: Entries.filter(({ ErrorCode }) => ErrorCode).length }));
    }).listen(0, "127.0.0.1");
    await once(server, "listening");
    const credentials = { accessKeyId: "test", secretAccessKey: "test" };
    const client = new EventBridgeClient({
      endpoint: `http://127.0.0.1:${server.address().port}`,
      region: "us-east-1",
      credentials,
    });
    const Records = (await app.items()).map((item, at) => ({
      eventName: "INSERT",
      eventSource: "aws:dynamodb",
      dynamodb: { Keys: marshall({ pk: item.pk, sk: item.sk }), NewImage: marshall(item), SequenceNumber: `${at}` },
    }));
    const log = (line) => lines.push(JSON.parse(line));
    const runtime = { bus: eventBridgeBus(client, "changes"), directory: app.directory(), log };
    const context = { runtime, getRemainingTimeInMillis: () => 60_000 };
    const { batchItemFailures } = await handler({ Records }, context);
    client.destroy();
    server.close();
    faults.mockRestore();
    return {
      lines,
      accepted,
      failed: batchItemFailures.map(({ itemIdentifier }) => Records[itemIdentifier].dynamodb.Keys.pk.S),
    };
  }

  test("entries that fail inside a successful call are sent again, and only audit records are sent", async () => {
    const seen = new Set();
    const { accepted, failed } = await publishTable((id) => !seen.has(id) && seen.add(id).size % 3 === 0);
    expect([accepted.toSorted(), failed]).toEqual([(await app.audit()).map(({ id }) => id), []]);
  });

  test("an entry that keeps failing is reported, so that Lambda delivers it again", async () => {
    const { id } = (await app.audit())[3];
    expect((await publishTable((each) => each === id)).failed).toEqual([`AUDIT#${id}`]);
  });

  test("a refusal that cannot pass is not repeated at once, is logged with its code, and counts as a fault", async () => {
    const { id } = (await app.audit())[3];
    let attempts = 0;
    const { failed, lines } = await publishTable((each) => each === id && ++attempts, "AccessDeniedException");
    expect([failed, attempts]).toEqual([[`AUDIT#${id}`], 1]);
    expect(lines).toMatchObject([
      { error: { message: expect.stringContaining("AccessDeniedException") } },
      { Faults: 1 },
    ]);
    expect(lines[1]._aws.CloudWatchMetrics[0].Dimensions).toContainEqual(["installation"]);
  });
});
