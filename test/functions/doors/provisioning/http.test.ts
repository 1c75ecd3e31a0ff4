import { readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { command, receiptOf, send, settled } from "../../../support/commands.ts";
import { allow, deny, eventually, ok, PASSWORD, unique, useService } from "../../../support/service.ts";

const app = useService();
const userNamed = async (username, client = app.admin) => ok(await client.get(`/users?filter=username:${username}`))[0];
const statusOf = async (...envelope) => (await send(app.admin, command(...envelope))).status;
const queue = (name) => join(app.folder, "queues", name);

test("the examples of the manual take a joiner through a move to leaving", async () => {
  const page = readFileSync("docs/reference/events.md", "utf8");
  const envelopes = /```jsonl\n(.*?)\n```/s
    .exec(page)[1]
    .split("\n")
    .map((line) => JSON.parse(line));
  const decisions = [];
  for (const envelope of envelopes) {
    const reply = await app.admin.post("/provisioning-events", envelope);
    expect([reply.status, reply.headers.location]).toEqual([
      202,
      `${app.url}/organizations/root/provisioning-events/${envelope.id}`,
    ]);
    expect((await settled(app.admin, envelope)).status).toBe("applied");
    decisions.push((await app.admin.check("ada", "Refund")).decision);
  }
  expect(decisions).toEqual([false, true, false, true, false]);
});

test("an upsert changes only what it carries, and leaves a suspended user suspended unless it says otherwise", async () => {
  const role = await app.role();
  const { username } = await app.user({ firstName: "Ada", roleIds: [role.id], status: "inactive" });
  await send(app.admin, command(1, "user.upsert", { username: username.toUpperCase(), lastName: "King" }));
  expect(await userNamed(username)).toMatchObject({
    username,
    firstName: "Ada",
    lastName: "King",
    roleIds: [role.id],
    status: "inactive",
  });
  await send(app.admin, command(2, "user.upsert", { username, status: "active", firstName: null }));
  expect(await userNamed(username)).toMatchObject({ firstName: null, lastName: "King", status: "active" });
});

test("a repeated id has no second effect, at once, later, or from another sender", async () => {
  const username = unique("twice");
  const envelope = command(1, "user.upsert", { username, title: "first" });
  await Promise.all([1, 2, 3].map(() => send(app.admin, envelope)));
  const { id } = await userNamed(username);
  ok(await app.admin.change(`/users/${id}`, { title: "changed since" }));
  const other = await app.member({ permissions: ["*"] });
  const again = [
    await send(app.admin, { ...envelope, data: { username, title: "other" } }),
    await send(other.client, envelope),
  ];
  expect(again.map(({ status }) => status)).toEqual(["applied", "skipped"]);
  const records = (await app.audit()).filter(({ target }) => target.id === id);
  expect(records.map(({ type, door }) => [type, door])).toEqual([
    ["user.created", "provisioning"],
    ["user.updated", "rest"],
  ]);
  expect(records[0].requestId).toBe(envelope.id);
});

test("nobody can use up another sender's id", async () => {
  const { user, client } = await app.member({ acl: [allow("PutUser", { userId: ["${subject.id}"] })] });
  const leaves = command(2, "user.deactivate", { username: user.username });
  expect((await send(client, { ...leaves, type: "user.upsert" })).status).toBe("applied");
  await send(app.admin, leaves);
  expect((await userNamed(user.username)).status).toBe("inactive");
});

describe("a late joiner", () => {
  test("makes a user who has left, and is never active", async () => {
    const username = unique("left");
    const leaves = command(2, "user.deactivate", { username });
    expect(await send(app.admin, leaves)).toMatchObject({
      status: "pending",
      reason: `There is no user "${username}".`,
    });
    await send(app.admin, command(1, "user.upsert", { username, status: "active" }));
    expect((await settled(app.admin, leaves)).status).toBe("applied");
    const states = (await app.audit()).filter(({ after }) => after?.username === username);
    expect(states.map(({ after }) => after.status)).toEqual(["inactive"]);
  });

  test.each([
    ["a command", ({ username }) => statusOf(2, "user.delete", { username })],
    ["a deletion through REST", ({ id }) => app.admin.delete(`/users/${id}`)],
    ["a renaming", ({ id }) => app.admin.change(`/users/${id}`, { username: unique("renamed") })],
  ])("is skipped after %s, and a newer one is not", async (_, remove) => {
    const user = await app.user();
    const { username } = user;
    await remove(user);
    expect([await statusOf(1, "user.upsert", { username }), await userNamed(username)]).toEqual(["skipped", undefined]);
    expect(await statusOf(0, "user.upsert", { username }, { time: new Date(Date.now() + 5).toISOString() })).toBe(
      "applied",
    );
  });
});

test("a late deletion ends the keys from before it, and keeps the return and a suspension made since", async () => {
  const { user, client } = await app.member({ permissions: ["Old"] });
  const { username } = user;
  await send(app.admin, command(3, "user.upsert", { username, title: "back", status: "active" }));
  ok(await app.admin.change(`/users/${user.id}`, { status: "inactive" }));
  const leaves = command(2, "user.delete", { username });
  ok(await app.admin.post("/provisioning-events", leaves));
  await settled(app.admin, leaves);
  expect(await userNamed(username)).toMatchObject({ id: user.id, title: "back", status: "inactive", permissions: [] });
  ok(await app.admin.change(`/users/${user.id}`, { status: "active" }));
  expect((await client.get("/profile")).status).toBe(401);
});

test("a command that waits for its role survives a restart", async () => {
  const { username } = await app.user();
  const envelope = command(2, "role.assign", { username, role: "Later" });
  expect(await send(app.admin, envelope)).toMatchObject({ status: "pending", reason: 'There is no role "Later".' });
  await app.restart();
  const role = await app.role({ name: "later" });
  expect((await settled(app.admin, envelope)).status).toBe("applied");
  expect((await userNamed(username)).roleIds).toEqual([role.id]);
});

test("a password works, and is nowhere in the table or the queues as it was sent", async () => {
  const envelope = command(1, "user.upsert", { username: "with-password", password: PASSWORD, roles: ["not yet"] });
  await send(app.admin, envelope);
  const messages = readdirSync(queue("commands")).map((file) => readFileSync(join(queue("commands"), file), "utf8"));
  expect(JSON.stringify([await app.items(), messages])).not.toContain(PASSWORD);
  await app.role({ name: "not yet" });
  await settled(app.admin, envelope);
  expect((await app.signIn("with-password")).session.token).toBeDefined();
});

describe("the sender's rights", () => {
  test.each([
    [{ permissions: ["GetUser"] }, "user.upsert", {}, /lacks the permission PutUser/],
    [{ permissions: ["PutUser"] }, "user.delete", {}, /lacks the permission DeleteUser/],
    [{ permissions: ["PutUser"] }, "user.upsert", { defaultPolicy: "allow" }, /grant guard/],
    [{ permissions: ["PutUser"] }, "role.assign", { role: "Account Administrator" }, /grant guard/],
    [{ permissions: ["PutUser"], acl: [deny("SuspendUser")] }, "user.deactivate", {}, /SuspendUser/],
  ])("%j do not reach %s %j", async (rights, type, data, reason) => {
    const [user, { client }] = [await app.user(), await app.member(rights)];
    const receipt = await send(client, command(1, type, { username: user.username, ...data }));
    expect(receipt).toMatchObject({ status: "failed", reason: expect.stringMatching(reason) });
    expect(await userNamed(user.username)).toEqual(user);
  });

  test("are those at the time of running, and moving the dead letter back runs it again", async () => {
    const { user, client } = await app.member();
    const envelope = command(1, "user.upsert", { username: "replayed" });
    expect((await send(client, envelope)).status).toBe("failed");
    const read = (file) => readFileSync(join(queue("failed-commands"), file), "utf8");
    const file = await eventually(() =>
      readdirSync(queue("failed-commands")).find((each) => read(each).includes(`"${envelope.id}"`)),
    );
    expect(JSON.parse(read(`${file}.attributes`)).reason).toMatch(/PostUser/);
    ok(await app.admin.change(`/users/${user.id}`, { permissions: ["PostUser"] }));
    renameSync(join(queue("failed-commands"), file), join(queue("commands"), file));
    await receiptOf(client, envelope, ({ status }) => status === "applied");
  });

  test("end with the credential", async () => {
    const { key, client } = await app.member({ permissions: ["*"] });
    const envelope = command(1, "user.upsert", { username: "orphan", roles: ["never"] });
    await send(client, envelope);
    ok(await app.admin.delete(`/api-keys/${key.id}`));
    expect(await settled(app.admin, envelope)).toMatchObject({
      status: "failed",
      reason: expect.stringMatching(/revoked/),
    });
  });

  test("stop at the organization's border, and at other senders' receipts", async () => {
    const { id } = await app.organization();
    const [inside, beside] = [await app.member({ permissions: ["*"] }, id), await app.member()];
    const envelope = command(1, "user.upsert", { username: "placed" }, { organizationId: id });
    ok(await app.admin.post("/provisioning-events", envelope));
    expect((await settled(inside.client, envelope)).organizationId).toBe(id);
    const replies = [
      await inside.client.post("/provisioning-events", { ...envelope, organizationId: "root" }),
      await beside.client.in(id).get(`/provisioning-events/${envelope.id}`),
      await app.admin.get(`/provisioning-events/${envelope.id}`),
      await app.anonymous.post("/provisioning-events", envelope),
    ];
    expect(replies.map(({ status }) => status)).toEqual([404, 403, 404, 401]);
  });
});

test.each([
  [{ id: "a/b" }, "id"],
  [{ type: "user.promote" }, "type"],
  [{ time: "2025-01-01 10:00" }, "time"],
  [{ time: "2999-01-01T00:00:00Z" }, "time"],
  [{ data: undefined }, "data"],
  [{ data: {} }, "data.username"],
  [{ data: { username: "a", staus: "inactive" } }, "data.staus"],
  [{ data: { username: "a", roles: "one" } }, "data.roles"],
  [{ data: { username: "a", passwordHash: "plain" } }, "data.passwordHash"],
  [{ type: "role.assign", data: { username: "a" } }, "data.role"],
  [{ type: "role.upsert", data: { acl: [] } }, "data.name"],
])("%j is refused for %s, and nothing is stored", async (changes, field) => {
  const envelope = { ...command(1, "user.upsert", { username: "a" }), ...changes };
  const reply = await app.admin.post("/provisioning-events", envelope);
  expect([reply.status, reply.body.invalidFields[0].field]).toEqual([422, field]);
  expect((await app.items()).filter(({ pk }) => pk === `COMMAND#root#${envelope.id}`)).toEqual([]);
});

test("a file in the queue's folder runs as the provisioning user", async () => {
  await app.user({ username: "provisioning", permissions: ["PostUser"] });
  const envelope = command(1, "user.upsert", { username: "dropped" });
  writeFileSync(join(queue("commands"), "joiner.json"), `\uFEFF${JSON.stringify(envelope)}\r\n`);
  expect((await settled(app.admin, envelope)).status).toBe("applied");
  expect((await app.audit()).at(-1).actor).toMatchObject({
    username: "provisioning",
    credential: { kind: "configured" },
  });
});
