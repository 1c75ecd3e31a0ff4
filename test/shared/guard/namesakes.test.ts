import { createRole, updateRole } from "../../../shared/use-cases/roles/save.ts";
import { expectRefused } from "../../support/refusals.ts";
import { allow, deny, ok, unique, useService } from "../../support/service.ts";

const app = useService();
const refused = (write, cause = /another role had this name/) => expectRefused(app, write, cause);
const ADMINISTRATOR = "account-administrator";

describe("an administrator for one hour", () => {
  const setUp = async () => {
    const intern = await app.role();
    const roleWindows = { [ADMINISTRATOR]: { validTo: new Date(Date.now() + 3_600_000).toISOString() } };
    return { intern, ...(await app.member({ roleIds: [intern.id, ADMINISTRATOR], roleWindows })) };
  };

  test("cannot move a lasting role under the name that a feed assigns to them", async () => {
    const { intern, client } = await setUp();
    const made = await app.role({ acl: [allow("*")] }, client);
    ok(await client.patch(`/roles/${intern.id}`, { name: unique("aside") }));
    await refused(() => client.patch(`/roles/${made.id}`, { name: intern.name.toUpperCase() }));
    ok(await client.patch(`/roles/${intern.id}`, { name: intern.name }));
  });

  test("cannot delete that role and make it again with more", async () => {
    const { intern, client } = await setUp();
    ok(await client.delete(`/roles/${intern.id}`));
    await refused(() => client.post("/roles", { name: intern.name, acl: [allow("*")] }));
    ok(await client.post("/roles", { name: intern.name, acl: [] }));
  });
});

test("a role editor cannot shed a role's addresses through a namesake", async () => {
  const [acl, allowedIps] = [[allow("Refund")], ["203.0.113.1"]];
  const { id, name } = await app.role({ acl, allowedIps });
  const { key } = await app.member({ permissions: ["PostRole", "PutRole"], roleIds: [id] });
  const [directory, caller] = [app.directory(), await app.caller(key.secretKey, { address: "203.0.113.1" })];
  await updateRole(directory, caller, { id }, { name: unique("aside") });
  await expect(createRole(directory, caller, { name, acl })).rejects.toThrow(/another role had this name/);
  expect((await createRole(directory, caller, { name, acl, allowedIps })).outcome).toBe("created");
});

test("nor its deny, even if they may assign the namesake", async () => {
  const acl = [allow("Read"), deny("*", { env: ["prod"] })];
  const { id, name } = await app.role({ acl });
  const { client } = await app.member({
    permissions: ["PutRole"],
    acl: [allow("AssignRole", { roleId: ["twin"] })],
    roleIds: [id],
  });
  ok(await client.patch(`/roles/${id}`, { name: unique("aside") }));
  await refused(() => client.put("/roles/twin", { name, acl: [] }), /could stop being denied/);
  ok(await client.put("/roles/twin", { name, acl }));
});
