import fc from "fast-check";
import { toCommand } from "../../../../functions/doors/provisioning/envelope.ts";
import { runCommand } from "../../../../shared/use-cases/provisioning/run.ts";
import { command } from "../../../support/commands.ts";
import { allow, ok, useService } from "../../../support/service.ts";

const app = useService();
const END = "2040-01-01T00:00:00Z";

const username = fc.constantFrom("ann", "ann", "bob");
const role = fc.constantFrom("a", "b");
const some = (fields) => fc.record(fields, { requiredKeys: [], noNullPrototype: true });
const event = (type, required, optional = {}) =>
  fc.tuple(fc.record(required), some(optional)).map(([one, other]) => ({ type, data: { ...one, ...other } }));

const userFields = {
  title: fc.constantFrom("x", "y"),
  status: fc.constantFrom("active", "inactive"),
  roles: fc.subarray(["a", "b"]),
};
const roleFields = { acl: fc.constantFrom([allow("X")], [allow("Y")]), juniors: fc.subarray(["b"]) };
const anyEvent = fc.oneof(
  { weight: 4, arbitrary: event("user.upsert", { username }, userFields) },
  { weight: 1, arbitrary: event("user.deactivate", { username }) },
  { weight: 2, arbitrary: event("user.delete", { username }) },
  { weight: 4, arbitrary: event("role.upsert", { name: role }, roleFields) },
  { weight: 2, arbitrary: event("role.delete", { name: role }) },
  { weight: 5, arbitrary: event("role.assign", { username, role }, { validTo: fc.constant(END) }) },
  { weight: 2, arbitrary: event("role.unassign", { username, role }) },
);
const OPENING = [
  { type: "role.upsert", data: { name: "a" } },
  { type: "role.upsert", data: { name: "b" } },
  { type: "user.upsert", data: { username: "ann" } },
];

/** Plays events in order on plain objects. It leaves out those that a system of record could not have sent. */
function play(events) {
  const [users, roles, windows] = [{}, {}, {}];
  const without = (list, name) => list.filter((each) => each !== name);
  const history = events.filter(({ type, data: { username, name, role, validTo = null, ...fields } }) => {
    const user = users[username];
    const named = [...(fields.roles ?? []), ...(fields.juniors ?? []), ...(role ? [role] : [])];
    if (named.some((each) => !roles[each] || each === name)) return false;
    if (!type.endsWith("upsert") && !(name ? roles[name] : user)) return false;
    if (type === "user.upsert") users[username] = { title: null, status: "active", roles: [], ...user, ...fields };
    if (type === "user.deactivate") user.status = "inactive";
    if (type === "role.upsert") roles[name] = { acl: [], juniors: [], ...roles[name], ...fields };
    if (role) user.roles = [...without(user.roles, role), ...(type === "role.assign" ? [role] : [])];
    if (role) windows[username] = { ...windows[username], [role]: validTo };
    if (type === "user.delete") for (const each of [users, windows]) delete each[username];
    if (type === "role.delete") {
      for (const each of [roles, ...Object.values(windows)]) delete each[name];
      for (const each of Object.values(users)) each.roles = without(each.roles, name);
      for (const each of Object.values(roles)) each.juniors = without(each.juniors, name);
    }
    return true;
  });
  for (const [name, user] of Object.entries(users)) {
    user.roles = Object.fromEntries(user.roles.map((each) => [each, windows[name]?.[each] ?? null]));
  }
  return { history, expected: { users, roles } };
}

async function directoryOf(client) {
  const roles = ok(await client.get("/roles")).filter(({ number }) => number >= 100_000);
  const nameOf = (id) => roles.find((each) => each.id === id).name;
  const users = ok(await client.get("/users")).map(({ username, title, status, roleIds, roleWindows }) => [
    username,
    { title, status, roles: Object.fromEntries(roleIds.map((id) => [nameOf(id), roleWindows[id]?.validTo ?? null])) },
  ]);
  return {
    users: Object.fromEntries(users),
    roles: Object.fromEntries(roles.map(({ name, acl, juniorIds }) => [name, { acl, juniors: juniorIds.map(nameOf) }])),
  };
}

/** Delivers a backlog as a queue would: what is pending comes again later. The senders take turns in the history. */
async function expectSameDirectory(events, order, credentials = [undefined]) {
  const { history, expected } = play(events);
  const { id: organizationId } = await app.organization();
  const [directory, sentAt] = [app.directory(), app.now()];
  const callers = await Promise.all(credentials.map((each) => app.caller(each)));
  const commands = await Promise.all(
    history.map(({ type, data }, at) => toCommand(command(at, type, data, { organizationId }), app.now())),
  );
  const queue = order(commands);
  for (let waits = 0; queue.length > 0; ) {
    const [next] = queue.splice(0, 1);
    const caller = callers[commands.indexOf(next) % callers.length];
    const { status, reason } = await runCommand(directory, caller, next, { number: 1, isLast: waits > 200, sentAt });
    expect([status, reason]).not.toEqual(["failed", expect.anything()]);
    if (status === "pending") queue.splice(Math.min(queue.length, 2 + waits++), 0, next);
  }
  expect(await directoryOf(app.admin.in(organizationId))).toEqual(expected);
}

const FEED = { permissions: ["Post*", "Put*", "Delete*", "X", "Y"] };

test.each([
  [1, 7, 15],
  [2, 11, 8],
])(
  "a history of %d equal senders, shuffled and partly repeated, gives the directory that it gives in order",
  async (senders, seed, numRuns) => {
    const members = await Promise.all(Array.from({ length: senders }, () => app.member(FEED)));
    const credentials = members.map(({ key }) => key.secretKey);
    const ranks = fc.noBias(fc.array(fc.nat(1_000), { minLength: 40, maxLength: 40 }));
    const events = fc.noBias(fc.array(anyEvent, { minLength: 16, maxLength: 16 }));
    const property = fc.asyncProperty(events, ranks, (more, rank) =>
      expectSameDirectory(
        [...OPENING, ...more],
        (commands) =>
          [...commands, ...commands.filter((_, at) => rank[at] % 4 === 0)]
            .map((each, at) => ({ each, rank: rank[at] }))
            .sort((one, other) => one.rank - other.rank)
            .map(({ each }) => each),
        credentials,
      ),
    );
    await fc.assert(property, { seed, numRuns, endOnFailure: true });
  },
);

const ANN = { username: "ann" };
const REJOIN = [
  ["user.upsert", { ...ANN, title: "old", roles: ["b"] }],
  ["user.delete", ANN],
  ["user.upsert", ANN],
  ["role.assign", { ...ANN, role: "a", validTo: END }],
  ["user.deactivate", ANN],
];
const REMAKE = [
  ["role.assign", { ...ANN, role: "b", validTo: END }],
  ["role.delete", { name: "b" }],
  ["role.upsert", { name: "b", acl: [allow("X")] }],
  ["role.upsert", { name: "a", juniors: ["b"] }],
  ["user.upsert", { ...ANN, roles: ["b"] }],
];

test.each([
  ["a user's deletion arrives last", REJOIN, [0, 2, 3, 4, 1]],
  ["a user's return arrives last", REJOIN, [0, 3, 4, 1, 2]],
  ["a role's deletion arrives last", REMAKE, [0, 2, 3, 4, 1]],
  ["a role's return arrives last", REMAKE, [0, 3, 4, 1, 2]],
])("only what followed the deletion is left when %s", (_, steps, order) =>
  expectSameDirectory([...OPENING, ...steps.map(([type, data]) => ({ type, data }))], (commands) => [
    ...commands.slice(0, OPENING.length),
    ...order.map((at) => commands[OPENING.length + at]),
  ]),
);
