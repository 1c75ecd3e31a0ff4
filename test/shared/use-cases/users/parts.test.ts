import { assignRole, unassignRole } from "../../../../shared/use-cases/assignments/assign.ts";
import { setUserActive } from "../../../../shared/use-cases/users/set-active.ts";
import { allow, deny, PASSWORD, useService } from "../../../support/service.ts";

const app = useService();
beforeAll(() => app.admin.put("/roles/team", { name: "team", acl: [] }));
const anyCase = { ignoreCase: true };

test.each([
  [deny("SuspendUser"), {}, { status: "inactive" }],
  [deny("UnsuspendUser"), { status: "inactive" }, { status: "active" }],
  [deny("mng.AddUserGroupAsc", { roleId: ["team"] }), {}, { roleIds: ["team"] }],
  [deny("mng.RemoveUserGroupAsc"), { roleIds: ["team"] }, { roleIds: [] }],
  [deny("RemoveUserRole"), { roleIds: ["team"] }, { roleWindows: { team: { validTo: "2020-01-01T00:00:00Z" } } }],
  [deny("UpdateRoleUser", { PASSWORD: ["*"] }, anyCase), {}, { password: PASSWORD }],
  [deny("UpdateRoleUser", { STATUS: ["INACTIVE"] }, anyCase), {}, { status: "inactive" }],
  [deny("UpdateRoleUser", { DEFAULTPOLICY: ["DENY"] }, anyCase), { defaultPolicy: "allow" }, { defaultPolicy: "deny" }],
])("%j stops the PUT that amounts to it, and no other", async (entry, fields, changes) => {
  const { client } = await app.member({ permissions: ["*"], acl: [entry] });
  const path = `/users/${(await app.user({ ...fields, acl: [entry] })).id}`;
  const reply = await client.change(path, changes);
  expect([reply.status, reply.body.detail]).toEqual([403, expect.stringContaining("denied-by-entry")]);
  expect((await client.change(path, { firstName: "Ada" })).status).toBe(200);
});

test.each([
  [[allow(["SuspendUser", "AddUserRole", "RemoveUserRole"])], "updated"],
  [[allow("PutUser")], "updated"],
  [[allow("*"), deny("PutUser")], "forbidden"],
  [[allow("GetUser")], "forbidden"],
])("with %j, a user is suspended, given a role and relieved of it: %s", async (acl, expected) => {
  const caller = await app.caller((await app.member({ acl })).key.secretKey);
  const user = { id: (await app.user()).id };
  const outcomeOf = (write) =>
    write.then(
      ({ outcome }) => outcome,
      ({ code }) => code,
    );
  expect([
    await outcomeOf(setUserActive(app.directory(), caller, user, false)),
    await outcomeOf(assignRole(app.directory(), caller, { user, role: { name: "TEAM" } })),
    await outcomeOf(unassignRole(app.directory(), caller, { user, role: { id: "team" } })),
  ]).toEqual([expected, expected, expected]);
});
