import { command, send } from "../../../support/commands.ts";
import { allow, deny, ok, useService } from "../../../support/service.ts";

const app = useService();
const may = async (user, action = "Refund") => (await app.admin.check(user.id, action)).decision;
const SELF = allow(["GetUser", "PutUser"], { userId: ["${subject.id}"] });
const PAST = "2020-01-01T00:00:00Z";

async function run(client, minutes, type, data) {
  const time = new Date(Date.now() + minutes * 60_000).toISOString();
  return (await send(client, command(0, type, data, { time }))).status;
}

beforeAll(async () => {
  const roles = {
    finance: [allow("Refund")],
    clerk: [allow("Read")],
    "no-refunds": [deny("Refund")],
    probation: [allow("Read"), deny("Refund")],
  };
  for (const [name, acl] of Object.entries(roles)) ok(await app.admin.put(`/roles/${name}`, { name, acl }));
});

describe.each(["no-refunds", "probation"])("the role %s", (role) => {
  test.each([
    ["role.assign", [role]],
    ["user.upsert", ["finance", role]],
  ])("is given by %s, although the user has dated a list of roles ahead", async (type, roles) => {
    const { user, client } = await app.member({ acl: [SELF], roleIds: ["finance", "clerk"] });
    const { username } = user;
    expect(await run(client, 59, "user.upsert", { username, roles: ["finance"] })).toBe("applied");
    expect([await run(app.admin, 0, type, { username, roles }), await may(user)]).toEqual(["applied", false]);
  });

  test("gives way to its sender's own newer list", async () => {
    const user = await app.user();
    const { username } = user;
    await run(app.admin, 0, "user.upsert", { username, roles: ["finance"] });
    expect([await run(app.admin, -5, "role.assign", { username, role }), await may(user)]).toEqual(["skipped", true]);
  });
});

describe("an assignment that comes too late", () => {
  const late = async (client, { username }, role) => {
    await run(app.admin, -5, "user.upsert", { username, roles: ["finance"] });
    await run(client, -10, "role.assign", { username, role, validTo: PAST });
    expect(await run(app.admin, 0, "user.upsert", { username, roles: ["finance", role] })).toBe("applied");
  };

  test("leaves no window by which users void their own deny", async () => {
    const { user, client } = await app.member({ acl: [SELF] });
    await late(client, user, "no-refunds");
    expect(await may(user)).toBe(false);
  });

  test("leaves no window on a role that its sender could not give", async () => {
    const [{ client }, user] = [await app.member({ permissions: ["AddUserRole"] }), await app.user()];
    await late(client, user, "Account Administrator");
    expect(await may(user, "Anything")).toBe(true);
  });

  test("leaves the window of a sender who could", async () => {
    const user = await app.user();
    await late(app.admin, user, "clerk");
    expect(await may(user, "Read")).toBe(false);
  });
});
