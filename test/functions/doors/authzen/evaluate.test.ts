import { allow, deny, ok, PASSWORD, useService } from "../../../support/service.ts";

const app = useService();
const ONE = "/access/v1/evaluation";
const MANY = "/access/v1/evaluations";
const subject = { type: "user", id: "Ops" };
const resource = { type: "domain", id: "d-17" };
const request = { subject, action: { name: "Read" }, resource };
let ops;

beforeAll(async () => {
  const renewer = await app.role({ name: "renewer", acl: [allow("Renew", { domain: ["*.uk"], period: ["1"] })] });
  const operator = await app.role({ name: "operator", acl: [allow("Read"), deny("Drop")], juniorIds: [renewer.id] });
  ops = await app.user({ username: "Ops", password: PASSWORD, roleIds: [operator.id] });
});

describe("one evaluation", () => {
  test("gives the entry and the chain of roles that led to it", async () => {
    expect(await app.admin.check("Ops", "Renew", { domain: "shop.co.uk", period: 1 })).toEqual({
      decision: true,
      context: {
        reason: "allowed-by-entry",
        roles: ["operator", "renewer"],
        entry: allow("Renew", { domain: ["*.uk"], period: ["1"] }),
      },
    });
  });

  test("finds the subject by id, or by username in any case", async () => {
    for (const id of [ops.id, "Ops", "OPS"]) expect((await app.admin.check(id, "Read")).decision).toBe(true);
  });

  test.each([
    ["an unknown name", { type: "user", id: "nobody" }],
    ["a name too long for a key", { type: "user", id: "é".repeat(4000) }],
    ["a subject that is no user", { type: "service", id: "Ops" }],
  ])("denies %s with a 200", async (_, unknown) => {
    const reply = await app.admin.post(ONE, { ...request, subject: unknown });
    expect([reply.status, reply.body]).toEqual([200, { decision: false, context: { reason: "unknown-subject" } }]);
  });

  test("offers every part of the request as a parameter", async () => {
    const scope = {
      size: ["7"],
      "owner.team": ["red"],
      "resource.type": ["domain"],
      "resource.id": ["d-17"],
      "action.soft": ["true"],
      "subject.unit": ["ops"],
      "context.channel": ["web"],
      organizationId: ["root"],
    };
    const { id } = await app.user({ acl: [allow("Use", scope)] });
    const whole = {
      subject: { type: "user", id, properties: { unit: "ops" } },
      action: { name: "Use", properties: { soft: true } },
      resource: { ...resource, properties: { size: 7, owner: { team: "red" } } },
      context: { channel: "web" },
    };
    const decide = async (changes) => ok(await app.admin.post(ONE, { ...whole, ...changes })).decision;

    expect(await decide({})).toBe(true);
    expect(await decide({ subject: { type: "user", id } })).toBe(false);
    expect(await decide({ action: { name: "Use" } })).toBe(false);
    expect(await decide({ context: { channel: null } })).toBe(false);
    expect(await decide({ resource: { ...whole.resource, id: "d-18" } })).toBe(false);
    const elsewhere = { ...whole.resource.properties, organizationId: "other" };
    expect(await decide({ resource: { ...resource, properties: elsewhere } })).toBe(false);
  });

  test.each([
    [{ domain: ["a.uk", "b.uk"] }, true],
    [{ domain: ["a.uk", "b.com"] }, false],
    [{ domain: ["a.uk", ["b.com"]] }, false],
    [{ domain: ["a.uk", { hidden: "b.com" }] }, false],
    [{ domain: "a.uk", DOMAIN: "b.com" }, false],
    [{ domain: [] }, false],
  ])("needs every value of %j to match an allow", async (properties, decision) => {
    expect((await app.admin.check("Ops", "Renew", { period: 1, ...properties })).decision).toBe(decision);
  });

  test("takes the address from context.ip alone, and the time from the server", async () => {
    const { id } = await app.user({
      permissions: ["Read"],
      allowedIps: ["203.0.113.0/24"],
      validFrom: "2020-01-01T00:00:00Z",
    });
    const context = { ip: "203.0.113.9", time: "2001-01-01T00:00:00Z" };
    expect((await app.admin.check(id, "Read", {}, context)).decision).toBe(true);
    const forwarded = await app.admin.post(
      ONE,
      { ...request, subject: { type: "user", id } },
      { "x-forwarded-for": "203.0.113.9" },
    );
    expect(forwarded.body.context.reason).toBe("address-not-allowed");
  });

  test("ignores unknown members, and echoes X-Request-ID on a result and on a refusal", async () => {
    const headers = { "x-request-id": "trace 42" };
    const good = await app.admin.post(ONE, { ...request, future: 1, subject: { ...subject, more: [] } }, headers);
    const bad = await app.anonymous.post(ONE, request, headers);
    expect([good.body.decision, good.headers["x-request-id"]]).toEqual([true, "trace 42"]);
    expect([bad.status, bad.headers["x-request-id"]]).toEqual([401, "trace 42"]);
  });

  test.each([
    ["subject", { subject: undefined }],
    ["subject", { subject: "Ops" }],
    ["subject.type", { subject: { id: "Ops" } }],
    ["subject.id", { subject: { type: "user", id: 7 } }],
    ["action.name", { action: {} }],
    ["resource.id", { resource: { type: "domain" } }],
    ["resource.properties", { resource: { ...resource, properties: [1] } }],
    ["context", { context: "web" }],
    ["context.ip", { context: { ip: "203.0.113" } }],
    ["tag", { resource: { ...resource, properties: { tag: Array(1001).fill("a") } } }],
    ["tag", { resource: { ...resource, properties: { tag: "a".repeat(4097) } } }],
  ])("answers 400 and names %s", async (field, changes) => {
    const { status, body } = await app.admin.post(ONE, { ...request, ...changes });
    expect([status, body.invalidFields.map((each) => each.field)]).toEqual([400, [field]]);
  });

  test.each(["", "{", "subject=Ops", "[]", "null"])("answers 400 to the body %j", async (body) => {
    expect((await app.admin.post(ONE, body)).status).toBe(400);
  });
});

describe("a batch", () => {
  const evaluations = ["Read", "Drop", "Read"].map((name) => ({ action: { name } }));
  const decisionsOf = (body) => body.evaluations.map(({ decision }) => decision);

  test.each([
    [undefined, [true, false, true]],
    ["execute_all", [true, false, true]],
    ["deny_on_first_deny", [true, false]],
    ["permit_on_first_permit", [true]],
  ])("with the semantic %s answers %j", async (evaluations_semantic, decisions) => {
    const body = { subject, resource, evaluations, options: { evaluations_semantic } };
    expect(decisionsOf(ok(await app.admin.post(MANY, body)))).toEqual(decisions);
  });

  test("lets an item replace a default, and keeps the order over 100 subjects", async () => {
    const items = Array.from({ length: 100 }, (_, index) =>
      index % 40 ? { subject: { type: "user", id: `x${index}` } } : {},
    );
    const body = ok(await app.admin.post(MANY, { ...request, evaluations: items }));
    expect(decisionsOf(body)).toEqual(items.map((item) => !item.subject));
  });

  test("without items is one evaluation", async () => {
    expect(ok(await app.admin.post(MANY, { ...request, evaluations: [] })).decision).toBe(true);
  });

  test.each([
    ["evaluations", { ...request, evaluations: Array(101).fill({}) }],
    ["evaluations.1.action", { subject, resource, evaluations: [evaluations[0], {}] }],
    ["evaluations.0", { ...request, evaluations: ["Read"] }],
    ["options.evaluations_semantic", { ...request, evaluations, options: { evaluations_semantic: "any" } }],
  ])("answers 400 and names %s", async (field, body) => {
    const reply = await app.admin.post(MANY, body);
    expect([reply.status, reply.body.invalidFields[0].field]).toEqual([400, field]);
  });
});

describe("who may ask", () => {
  test("users may ask about themselves, and about others only with CheckAccess", async () => {
    const { client } = await app.signIn("Ops");
    expect((await client.check("ops", "Read")).decision).toBe(true);
    for (const id of ["admin", "nobody"]) {
      expect((await client.post(ONE, { ...request, subject: { type: "user", id } })).status).toBe(403);
    }
    const { client: gatekeeper } = await app.member({ acl: [allow("CheckAccess", { username: ["Ops"] })] });
    expect((await gatekeeper.check(ops.id, "Read")).decision).toBe(true);
    const mixed = { ...request, evaluations: [{}, { subject: { type: "user", id: "admin" } }] };
    expect((await gatekeeper.post(MANY, mixed)).status).toBe(403);
  });

  test("the subject is looked for only in the organization that is named", async () => {
    const { id } = await app.organization();
    await app.user({ username: "Ops", acl: [allow("Write", { organizationId: [id] })] }, app.admin.in(id));
    expect((await app.admin.in(id.toUpperCase()).check("Ops", "Write")).decision).toBe(true);
    expect((await app.admin.in(id).check("Ops", "Read")).decision).toBe(false);
    expect((await app.admin.in(id).check(ops.id, "Read")).context.reason).toBe("unknown-subject");
  });
});

describe("round trips on a warm instance", () => {
  const tripsOf = async (action) => {
    await action();
    app.calls.length = 0;
    await action();
    return app.calls.map(({ functionName, command }) => `${functionName} ${command}`);
  };

  test("are one, authentication included, by key or by token, by id or by name", async () => {
    const { client } = await app.signIn("admin", app.credentials.password);
    const { id } = await app.organization();
    const below = await app.user({ roleIds: ["account-viewer"] }, app.admin.in(id));
    for (const action of [
      () => app.admin.check("Ops", "Read"),
      () => client.check(ops.id, "Read"),
      () => client.in(id).check(below.username, "GetUser"),
    ]) {
      expect(await tripsOf(action)).toEqual(["authzen/evaluate BatchGetItemCommand"]);
    }
  });

  test("are the same for a batch of 100", async () => {
    const trips = await tripsOf(() => app.admin.post(MANY, { ...request, evaluations: Array(100).fill({}) }));
    expect(trips).toEqual(["authzen/evaluate-batch BatchGetItemCommand"]);
  });
});

test.each(["", "/organizations/root"])("the discovery document at %j names endpoints that answer", async (tenant) => {
  const configuration = ok(await app.anonymous.get(`/.well-known/authzen-configuration${tenant}`));
  expect(configuration.policy_decision_point).toBe(app.url + tenant);
  for (const url of [configuration.access_evaluation_endpoint, configuration.access_evaluations_endpoint]) {
    expect(ok(await app.admin.post(url.slice(app.url.length), request)).decision).toBe(true);
  }
});
