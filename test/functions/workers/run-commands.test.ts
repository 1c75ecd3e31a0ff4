import { WORKERS } from "../../../functions/workers/workers.ts";
import { useAwsServices } from "../../support/aws-services.ts";
import { command } from "../../support/commands.ts";
import { eventually, ok, useService } from "../../support/service.ts";

const app = useService();
const aws = useAwsServices(app);
const worker = WORKERS.find(({ name }) => name === "run-commands");
const enqueue = (...messages) =>
  messages.reduce(
    (earlier, each) =>
      earlier.then(() => aws.queues.send("commands", typeof each === "string" ? each : JSON.stringify(each))),
    Promise.resolve(),
  );
const receipt = async ({ id }) => ok(await app.admin.get(`/provisioning-events/${id}`));
const deadLetters = async () =>
  (await aws.receive("failed-commands")).map(({ Body, MessageAttributes }) => [
    Body,
    MessageAttributes.reason.StringValue,
  ]);
/** Waits out the pause that the handler has set. */
const redeliver = (options) => eventually(async () => (await aws.deliver(worker, options)).delivered.length > 0);

let faults;
beforeEach(() => {
  faults = import.meta.jest.spyOn(console, "error").mockImplementation(() => {});
});
afterEach(() => faults.mockRestore());

test("commands wait until there is a provisioning user", async () => {
  const envelope = command(1, "user.upsert", { username: "early" });
  await enqueue(envelope);
  expect((await aws.deliver(worker)).failed).toHaveLength(1);
  expect(faults.mock.calls.join()).toContain("root/provisioning");
  await app.user({ username: "provisioning", permissions: ["Post*", "Put*", "Delete*"] });
  await redeliver();
  expect((await receipt(envelope)).status).toBe("applied");
});

test("in one batch, good messages land, a waiting one is reported, and bad ones are set aside with their reasons", async () => {
  const onBus = command(1, "user.upsert", { username: "from-bus" });
  const waiting = command(2, "role.assign", { username: "from-bus", role: "unknown" });
  const last = command(1, "role.upsert", { name: "last" });
  const bad = [
    ["{not json", /not valid JSON/],
    [JSON.stringify(command(1, "user.fire", {})), /type: must be one of/],
    [JSON.stringify(command(1, "user.upsert", { username: "boss", permissions: ["*"] })), /grant guard/],
    [
      JSON.stringify(command(1, "user.upsert", { username: "lost" }, { organizationId: "nowhere" })),
      /no such organization/,
    ],
    [
      JSON.stringify({ accepted: { organizationId: "root", id: "forged", sender: "root#100" } }),
      /No command with this id/,
    ],
  ];
  const busEvent = {
    version: "0",
    id: "e",
    "detail-type": "Joined",
    source: "hr",
    account: "0",
    time: onBus.time,
    region: "r",
    resources: [],
    detail: onBus,
  };
  await enqueue(...bad.map(([body]) => body), busEvent, waiting, last);

  const { delivered, failed } = await aws.deliver(worker);
  expect([delivered.length, failed.map(({ body }) => JSON.parse(body))]).toEqual([8, [waiting]]);
  expect(await Promise.all([onBus, waiting, last].map(async (each) => (await receipt(each)).status))).toEqual([
    "applied",
    "pending",
    "applied",
  ]);
  expect(await deadLetters()).toEqual(bad.map(([body, reason]) => [body, expect.stringMatching(reason)]));

  await redeliver({ attempt: 20 });
  const [[body, reason]] = await deadLetters();
  expect([reason, (await receipt(waiting)).status]).toEqual(['There is no role "unknown".', "failed"]);

  await app.role({ name: "unknown" });
  await enqueue(body);
  await redeliver();
  expect((await receipt(waiting)).status).toBe("applied");
});

test("a message is kept when the table fails or time runs out", async () => {
  const envelope = command(1, "user.upsert", { username: "patient" });
  await enqueue(envelope);
  const broken = app.directory((client) => client.middlewareStack.add(() => () => Promise.reject(new Error("broken"))));
  expect((await aws.deliver(worker, { directory: broken })).failed).toHaveLength(1);
  expect(aws.log.at(-1)).toMatchObject({ door: "provisioning", status: "again", Faults: 1 });
  await redeliver({ remainingMs: () => 20_000 });
  expect((await app.admin.get(`/provisioning-events/${envelope.id}`)).status).toBe(404);
  await redeliver();
  expect([(await receipt(envelope)).status, await deadLetters()]).toEqual(["applied", []]);
});

test("a role whose level the user is about to reach is tried again, but not for long", async () => {
  const { username } = await app.user();
  const { name } = await app.role({ requiredLevel: 200 });
  ok(
    await app.admin.change(`/users/${(await app.admin.get(`/users?filter=username:${username}`)).body[0].id}`, {
      level: 100,
    }),
  );
  await enqueue(command(1, "role.assign", { username, role: name }));
  expect((await aws.deliver(worker)).failed).toHaveLength(1);
  await redeliver({ attempt: 4 });
  expect(await deadLetters()).toEqual([[expect.any(String), expect.stringMatching(/needs level 200/)]]);
});
