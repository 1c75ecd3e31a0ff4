import { APIClient } from "@hexonet/ispapi-apiconnector";
import { jest } from "@jest/globals";
import { PATH } from "../../../support/hexonet.ts";
import { deny, PASSWORD } from "../../../support/service.ts";
import { useDoor } from "./support.ts";

const { app, door } = useDoor();
/** A new client points at the vendor's live host until `setURL`. */
const connect = (prepare) => prepare(new APIClient()).setURL(app.url + PATH);
const properties = (response) => response.getHash().PROPERTY;
let owner;

beforeAll(async () => {
  // The client prints every reply.
  jest.spyOn(console, "log").mockImplementation(() => {});
  owner = connect((client) => client.setCredentials("root", app.credentials.password));
  await owner.loginExtended({ TIMEOUT: 3600 });
});

test("the owner creates a role user, who signs in, is held to the ACL, signs out and is deleted", async () => {
  const ACL = ["StatusRoleUser[", "ROLEID = ops", "]:ALLOW", ...Array.from({ length: 10 }, (_, n) => `C${n}():ALLOW`)];
  const DESCRIPTION = ["Zoë & co", "see description="];
  const created = await owner.request({ COMMAND: "CreateRoleUser", ROLEID: "ops", PASSWORD, ACL, DESCRIPTION });
  expect([created.getCode(), created.getDescription()]).toEqual([200, "Command completed successfully"]);

  const ops = connect((client) => client.useOTESystem().setRoleCredentials("root", "ops", PASSWORD));
  await ops.login();
  const token = ops.getSession();
  expect(token).toMatch(/^[0-9a-z]{64}$/);
  expect(properties(await ops.request({ COMMAND: "StatusRoleUser", ROLEID: "ops" }))).toMatchObject({
    ACL,
    DESCRIPTION,
  });
  expect((await ops.request({ COMMAND: "StatusRoleUser", ROLEID: "admin" })).getCode()).toBe(531);
  expect((await ops.logout()).getCode()).toBe(200);
  expect((await ops.setSession(token).request({ COMMAND: "StatusRoleUser", ROLEID: "ops" })).getCode()).toBe(530);

  expect((await owner.request({ COMMAND: "DeleteRoleUser", ROLEID: "ops" })).getCode()).toBe(200);
  expect(await door.stored("ops")).toBeUndefined();
});

test("it pages through the list of a sub-account", async () => {
  await app.organization({ id: "shop.example" });
  for (const username of "edcba") await app.user({ username }, app.admin.in("shop.example"));
  const viewer = connect((client) => client.setSession(owner.getSession()).setUserView("shop.example"));
  const pages = await viewer.requestAllResponsePages({ COMMAND: "QueryRoleUserList", LIMIT: 2 });
  expect(pages.map((page) => page.getColumn("ROLEID").getData().join(""))).toEqual(["ab", "cd", "e"]);
});

test("a deny survives although the client deletes its variable from the reply", async () => {
  // A running clock would renew the session, which is a write.
  app.time = Date.now();
  const ROLEID = (await app.user({ acl: [deny("Approve", { author: ["${subject.id}"] })] })).username;
  const { ACL } = properties(await owner.request({ COMMAND: "StatusRoleUser", ROLEID }));
  expect(ACL).toEqual(["Approve[author=$]:DENY"]);
  const send = async (lines) => (await owner.request({ COMMAND: "UpdateRoleUser", ROLEID, ACL: lines })).getCode();
  expect(await app.storingNothing(async () => [await send(ACL), await send([...ACL, "A():ALLOW"])])).toEqual([
    200, 541,
  ]);
});
