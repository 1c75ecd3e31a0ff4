import fc from "fast-check";
import { actionPatterns, canonicalAction } from "../../../../shared/engine/aliases.ts";
import { decide } from "../../../../shared/engine/decide.ts";
import { allowedActions } from "../../../../shared/engine/effective.ts";
import { matches } from "../../../../shared/engine/pattern.ts";
import { toRequest } from "../../../../shared/engine/request.ts";
import { toSubject } from "../../../../shared/engine/subject.ts";
import { parseAddress } from "../../../../shared/model/address.ts";
import * as any from "../../../support/arbitraries.ts";
import { allow, deny, ok, useService } from "../../../support/service.ts";

const app = useService();
const resourceWith = (properties = {}) => ({ type: "thing", id: "1", properties });

/** Follows every page. */
async function search(client, kind, body, limit) {
  const found = [];
  for (let token; token !== ""; ) {
    const { results, page } = ok(await client.post(`/access/v1/search/${kind}`, { ...body, page: { limit, token } }));
    found.push(...results);
    token = page.next_token;
  }
  return found;
}
const whoCan = (client, name, properties, context, limit) =>
  search(
    client,
    "subject",
    { subject: { type: "user" }, action: { name }, resource: resourceWith(properties), context },
    limit,
  );
const namesOf = (found) => found.map(({ properties }) => properties.username).sort();
const newOrganization = async () => app.admin.in((await app.organization()).id);

test("the holder of a senior holds its junior, with the path, and who-can leaves them out once a deny applies", async () => {
  const viewer = await app.role({ name: "viewer", acl: [allow("View")] });
  const manager = await app.role({ name: "manager", juniorIds: [viewer.id] });
  const user = await app.user({ username: "boss", roleIds: [manager.id] });
  await app.user({ username: "both", roleIds: [manager.id, viewer.id] });
  await app.user({
    username: "former",
    roleIds: [viewer.id],
    roleWindows: { [viewer.id]: { validTo: "2020-01-01T00:00:00Z" } },
  });
  const holders = [
    { username: "both", direct: true, path: ["viewer"] },
    { id: user.id, direct: false, path: ["manager", "viewer"] },
  ];
  expect(ok(await app.admin.get(`/roles/${viewer.id}/holders`))).toMatchObject(holders);
  expect(namesOf(await whoCan(app.admin, "View"))).toEqual(["admin", "boss", "both"]);

  ok(await app.admin.change(`/users/${user.id}`, { acl: [deny("View")] }));
  expect(namesOf(await whoCan(app.admin, "View"))).toEqual(["admin", "both"]);
  expect(ok(await app.admin.get(`/roles/${viewer.id}/holders`))).toMatchObject(holders);
  expect(ok(await app.admin.get(`/users/${user.id}/access`))).toMatchObject([
    { entry: deny("View"), source: "user", roles: [] },
    { entry: allow("View"), source: "role", roles: ["manager", "viewer"], withheld: null },
  ]);
});

test("check, both searches, the holders and the entries agree on a grant at the far end of 12 roles", async () => {
  const client = await newOrganization();
  const chain = [await app.role({ acl: [allow("Launch")] }, client)];
  while (chain.length < 12) chain.unshift(await app.role({ juniorIds: [chain[0].id] }, client));
  const { id, username } = await app.user({ roleIds: [chain[0].id] }, client);
  const { reason, roles } = (await client.check(id, "Launch")).context;
  expect(roles).toEqual(chain.map(({ name }) => name));
  expect(await whoCan(client, "Launch")).toEqual([{ type: "user", id, properties: { username, reason, roles } }]);
  expect(await search(client, "action", { subject: { type: "user", id }, resource: resourceWith() })).toEqual([
    { name: "Launch", properties: { reason, roles } },
  ]);
  expect(ok(await client.get(`/roles/${chain[11].id}/holders`))).toMatchObject([{ id, path: roles }]);
  expect(ok(await client.get(`/users/${id}/access`))).toMatchObject([{ roles }]);
});

test("subject search gives exactly those whom a check allows, also after their access has changed", async () => {
  const iso = (time) => (time === null ? null : new Date(time).toISOString());
  const users = fc.array(any.user, { minLength: 10, maxLength: 10 });
  const questions = fc.array(any.question, { minLength: 8, maxLength: 8 });
  const client = await newOrganization();
  let found = 0;
  const property = fc.asyncProperty(any.roles, users, questions, async (roles, drawn, asked) => {
    for (const { id, acl, allowedIps, juniors } of roles.toReversed()) {
      const juniorIds = juniors.flatMap((number) => roles[number]?.id ?? []);
      ok(await client.put(`/roles/${id}`, { name: id, acl, allowedIps, juniorIds }));
    }
    const ids = drawn.map((_, at) => `u${at}`);
    for (const [at, { status, permissions, acl, defaultPolicy, allowedIps, assignments }] of drawn.entries()) {
      const held = assignments.filter(({ role }) => roles[role]);
      const roleWindows = Object.fromEntries(held.map(({ role, validTo }) => [`r${role}`, { validTo: iso(validTo) }]));
      const fields = {
        status,
        permissions,
        acl,
        defaultPolicy,
        allowedIps,
        roleWindows,
        roleIds: Object.keys(roleWindows),
      };
      ok(await client.put(`/users/${ids[at]}`, { username: ["ann", "bob"][at] ?? ids[at], ...fields }));
    }
    for (const { action, parameters, address: ip } of asked) {
      const evaluations = ids.map((id) => ({ subject: { type: "user", id } }));
      const request = { action: { name: action }, resource: resourceWith(parameters), context: { ip }, evaluations };
      const answers = ok(await client.post("/access/v1/evaluations", request)).evaluations;
      const searched = (await whoCan(client, action, parameters, { ip }, 3)).map(({ id }) => id).sort();
      expect(searched).toEqual(ids.filter((_, at) => answers[at].decision));
      found += searched.length;
    }
  });
  await fc.assert(property, { seed: 11, numRuns: 6, endOnFailure: true });
  expect(found).toBeGreaterThan(50);
});

test("action search covers exactly the actions that a check allows", () => {
  const names = (permission, action) =>
    actionPatterns(permission).some((each) => matches(each, canonicalAction(action)));
  const answers = new Set();
  const property = fc.property(any.user, any.roles, any.question, (user, roles, { parameters, address, time }) => {
    const subject = toSubject(user, any.graphOf(roles));
    const question = { parameters: Object.entries(parameters), address: address && parseAddress(address), time };
    const found = allowedActions(subject, question, "root");
    for (const action of [...any.ACTIONS, "Read", "RodA"]) {
      const isFound = found.some(
        ({ name, except }) => names(name, action) && !except.some((each) => names(each, action)),
      );
      expect([action, isFound]).toEqual([action, decide(subject, toRequest({ ...question, action })).allowed]);
      answers.add(isFound);
    }
  });
  fc.assert(property, { seed: 12, numRuns: 1_000 });
  expect(answers.size).toBe(2);
});

test("action search pages, and marks a pattern with its exceptions", async () => {
  const { id } = await app.user({
    acl: [allow(["Write", "Read*", "Drop"]), deny(["ReadSecret", "Drop"]), allow("Far", { a: ["b"] })],
  });
  expect(
    await search(app.admin, "action", { subject: { type: "user", id }, resource: resourceWith() }, 1),
  ).toMatchObject([{ name: "Read*", properties: { pattern: true, except: ["ReadSecret"] } }, { name: "Write" }]);
});

test("aliases, the viewer's fixed entries, and ACLs too long to be filed exactly are found", async () => {
  const client = await newOrganization();
  const many = Array.from({ length: 300 }, (_, at) => `${at}Action`);
  const roleIds = [];
  while (roleIds.length < 40) roleIds.push((await app.role({}, client)).id);
  await app.user({ username: "alias", permissions: ["QueryRole*"] }, client);
  await app.user({ username: "viewer", roleIds: ["account-viewer"] }, client);
  await app.user({ username: "role", roleIds: [(await app.role({ acl: [allow(many)] }, client)).id] }, client);
  const crowded = await app.user({ username: "crowded", roleIds, permissions: many.slice(0, 60) }, client);
  ok(await client.change(`/users/${crowded.id}`, { level: 400, permissions: many.slice(200, 260) }));
  expect(namesOf(await whoCan(client, "GetUsers"))).toEqual(["alias", "viewer"]);
  expect(namesOf(await whoCan(client, "217action"))).toEqual(["crowded", "role"]);
  expect(namesOf(await whoCan(client, "17Action"))).toEqual(["role"]);
});

test("users and roles that have nothing to do with the action cost a search nothing, and a long answer is paged whole", async () => {
  const client = await newOrganization();
  const [rare, common] = [
    await app.role({ acl: [allow("Rare")] }, client),
    await app.role({ acl: [allow("Common")] }, client),
  ];
  await app.user({ roleIds: [rare.id] }, client);
  const workOf = async () => {
    await whoCan(client, "Rare");
    app.calls.length = 0;
    expect(await whoCan(client, "Rare")).toHaveLength(1);
    return app.calls
      .map(({ command, input }) => Object.values(input.RequestItems ?? {})[0]?.Keys.length ?? command)
      .sort();
  };
  const before = await workOf();
  await Promise.all(
    Array.from({ length: 105 }, () => app.user({ roleIds: [common.id], permissions: ["Own"] }, client)),
  );
  expect(await workOf()).toEqual(before);
  for (const action of ["Common", "Own"]) {
    for (const limit of [undefined, 40]) {
      const names = namesOf(await whoCan(client, action, {}, {}, limit));
      expect([names.length, new Set(names).size]).toEqual([105, 105]);
    }
  }
});

test("a subject search leaves out a user about whom the caller may not ask", async () => {
  const [shown, hidden] = [await app.user({ permissions: ["Sign"] }), await app.user({ permissions: ["Sign"] })];
  const acl = [allow(["CheckAccess", "GetUserCollection"]), deny("CheckAccess", { username: [hidden.username] })];
  const names = namesOf(await whoCan((await app.member({ acl })).client, "Sign"));
  expect([names.includes(shown.username), names.includes(hidden.username)]).toEqual([true, false]);
});

test("asking about others takes permissions, and a bad request is a 400", async () => {
  const { user, client } = await app.member({ permissions: ["CheckAccess", "GetRole"] });
  const body = { subject: { type: "user" }, action: { name: "A" }, resource: resourceWith() };
  const replies = [
    await client.post("/access/v1/search/subject", body),
    await client.get("/roles/account-viewer/holders"),
    await client.get("/users/admin/access"),
    await client.get(`/users/${user.id}/access`),
    await app.admin.post("/access/v1/search/subject", { ...body, page: { token: "nonsense" } }),
    await app.admin.post("/access/v1/search/action", body),
  ];
  expect(replies.map(({ status }) => status)).toEqual([403, 403, 403, 200, 400, 400]);
});

test("a bad token is called page.token, and a bad property called cursor keeps its name", async () => {
  const fieldOf = async (more) => {
    const body = { subject: { type: "user", id: "admin" }, resource: resourceWith(), ...more };
    const reply = await app.admin.post("/access/v1/search/action", body);
    return [reply.status, reply.body.invalidFields[0].field];
  };
  expect(await fieldOf({ page: { token: "!" } })).toEqual([400, "page.token"]);
  expect(await fieldOf({ resource: resourceWith({ cursor: "x".repeat(100_000) }) })).toEqual([400, "cursor"]);
});
