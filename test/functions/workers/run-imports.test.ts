import { PutObjectCommand } from "@aws-sdk/client-s3";
import { WORKERS } from "../../../functions/workers/workers.ts";
import { key } from "../../../shared/store/table/keys.ts";
import { useAwsServices } from "../../support/aws-services.ts";
import { ok, useService } from "../../support/service.ts";
import { counts, jsonLines } from "../doors/files/support.ts";

const app = useService();
const aws = useAwsServices(app);
const worker = WORKERS.find(({ name }) => name === "run-imports");
/** Enough to start a message, and too little for a second group of rows. */
const SHORT = { remainingMs: () => 30_000 };

let provisioning;
beforeAll(async () => {
  provisioning = await app.user({ username: "provisioning", roleIds: ["account-administrator"] });
});

const notification = (key, sequencer = "01") =>
  JSON.stringify({
    Records: [
      {
        eventVersion: "2.1",
        eventSource: "aws:s3",
        eventName: "ObjectCreated:Put",
        s3: { bucket: { name: aws.Bucket }, object: { key, size: 1, eTag: "e", sequencer } },
      },
    ],
  });

async function drop(Body, name = "a b+c.txt") {
  const { id } = await app.organization();
  const Key = `incoming/${id}/${name}`;
  await aws.s3.send(new PutObjectCommand({ Bucket: aws.Bucket, Key, Body }));
  const message = notification(Key.replaceAll("+", "%2B").replaceAll(" ", "+"));
  const admin = app.admin.in(id);
  const jobs = async () => ok(await admin.get("/imports"));
  return {
    announce: () => aws.queues.send("imports", message),
    jobs,
    job: async () => ok(await admin.get(`/imports/${(await jobs())[0].id}`)),
    users: async () => ok(await admin.get("/users")).length,
  };
}

/** Makes messages that a worker has handed back visible at once, and delivers until there are none. */
async function drain(options, handedBack = []) {
  let deliveries = 0;
  for (let failed = handedBack; ; deliveries++) {
    for (const { receiptHandle } of failed) await aws.queues.postpone("imports", receiptHandle, 0);
    const delivery = await aws.deliver(worker, options);
    if (delivery.delivered.length === 0) return deliveries;
    failed = delivery.failed;
  }
}

const reasons = async () =>
  (await aws.receive("failed-imports")).map((each) => each.MessageAttributes.reason.StringValue);

/** A directory that calls `before` ahead of each transaction. */
const intercepting = (before) =>
  app.directory((client) =>
    client.middlewareStack.add(
      (next) => async (call) => {
        if (call.input.TransactItems) await before(JSON.stringify(call.input));
        return next(call);
      },
      { step: "initialize" },
    ),
  );

/** Three groups: a user, a role, and then two users and a repeat of the first. */
const MIXED = jsonLines(
  { username: "a" },
  { type: "role", name: "r" },
  { username: "b", roles: ["r"] },
  { username: "c" },
  { username: "A" },
);
const EXACT = { status: "done", ...counts({ created: 4, failed: 1 }), errors: [{ line: 5 }] };

test("a notification that repeats makes one job", async () => {
  const file = await drop(MIXED);
  await file.announce();
  await file.announce();
  expect(await drain()).toBe(2);
  expect(await file.jobs()).toHaveLength(1);
  expect(await file.job()).toMatchObject(EXACT);
});

test.each([
  ["a job", "file", 3],
  ["a dry run", "dry-run/file", 0],
])("%s that is cut off after every group resumes", async (_, name, users) => {
  const file = await drop(MIXED, name);
  await file.announce();
  expect(await drain(SHORT)).toBe(3);
  expect(await file.job()).toMatchObject(EXACT);
  expect(await file.users()).toBe(users);
});

test("two workers on one job store and count each row once", async () => {
  const file = await drop(MIXED);
  await file.announce();
  await file.announce();
  // The second does the whole job while the first is about to store a row that it has planned.
  let second;
  const directory = intercepting((input) => {
    if (input.includes("USER#b")) second ??= aws.deliver(worker);
    return second;
  });
  const { failed } = await aws.deliver(worker, { directory });
  expect(failed).toHaveLength(1);
  await drain({}, failed);
  const job = await file.job();
  expect(job).toMatchObject(EXACT);
  expect((await app.audit()).filter(({ requestId }) => requestId === job.id)).toHaveLength(4);
});

describe("when the table fails", () => {
  const { error } = console;
  beforeAll(() => Object.assign(console, { error: () => {} }));
  afterAll(() => Object.assign(console, { error }));
  const failingAt = (pattern) => intercepting((input) => pattern.test(input) && Promise.reject(new Error("Gone")));

  test("rows that were stored and not yet counted are counted as created", async () => {
    const file = await drop(MIXED);
    await file.announce();
    const { failed } = await aws.deliver(worker, { directory: failingAt(/IMPORTERRORS#/) });
    expect([await file.users(), (await file.job()).created]).toEqual([3, 2]);
    expect(aws.log.at(-1)).toMatchObject({ door: "files", Faults: 1 });
    await drain({}, failed);
    expect(await file.job()).toMatchObject(EXACT);
  });

  test("for good, the job fails with true counts, and a replay finishes it", async () => {
    const file = await drop(MIXED);
    await file.announce();
    await drain({ directory: failingAt(/USER#c/), attempt: 20 });
    const job = await file.job();
    expect(job).toMatchObject({ status: "failed", created: 3 });
    // As format 1 spells it.
    const stored = await app.directory().store.table.get(key.importJob(job.organizationId, job.id));
    expect(stored.counts.created + stored.stragglers.created).toBe(3);
    const [dead] = await aws.receive("failed-imports");
    await aws.queues.send("imports", dead.Body);
    await drain();
    expect(await file.job()).toMatchObject({ ...EXACT, reason: null });
  });
});

test("a job stops when its user is suspended", async () => {
  const file = await drop(MIXED);
  await file.announce();
  await aws.deliver(worker, SHORT);
  ok(await app.admin.change(`/users/${provisioning.id}`, { status: "inactive" }));
  await drain();
  ok(await app.admin.change(`/users/${provisioning.id}`, { status: "active" }));
  expect(await file.job()).toMatchObject({ status: "failed", ...counts({ created: 1 }) });
  expect(await reasons()).toEqual([expect.stringMatching(/revoked/)]);
});

test.each([
  ["S3's test event", JSON.stringify({ Service: "Amazon S3", Event: "s3:TestEvent", Bucket: "files" }), undefined],
  ["a folder", notification("incoming/root/"), undefined],
  ["an unknown organization", notification("incoming/nowhere/a.csv"), /folder of "incoming\/nowhere\/a.csv"/],
  ["a file that is gone", notification("incoming/gone.csv"), /no longer in the bucket/],
  ["another's upload", notification("uploads/imp_1"), /below incoming/],
  ["a job that was never started", JSON.stringify({ job: { organizationId: "root", id: "x" } }), /no such import/],
  ["anything else", "{}", /neither/],
])("a message about %s is settled at once", async (_, body, reason) => {
  await aws.queues.send("imports", body);
  expect(await drain()).toBe(1);
  expect(await reasons()).toEqual(reason ? [expect.stringMatching(reason)] : []);
});
