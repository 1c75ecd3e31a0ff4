import { execFile } from "node:child_process";
import { readFileSync } from "node:fs";
import { promisify } from "node:util";
import { rambase } from "../../../support/rambase.ts";
import { allow, deny, ok, unique, useService } from "../../../support/service.ts";

const app = useService();
let door;
beforeAll(() => {
  door = rambase(app.admin);
});

const stored = async (name) => ok(await app.admin.get("/roles?limit=1000")).find((role) => role.name === name);
const newRole = async (fields = {}) => ok(await door.createRole({ name: unique("role"), ...fields })).role;

test("the example of docs/reference/rambase.md signs in and creates a role", async () => {
  const [, script] = /```sh\n(.*?)```/s.exec(readFileSync("docs/reference/rambase.md", "utf8"));
  const { apiKeyId, apiKey } = app.credentials;
  const env = { PATH: process.env.PATH, URL: app.url, KEY_ID: apiKeyId, KEY: apiKey };
  const { stdout } = await promisify(execFile)("sh", ["-c", script], { env });
  expect(JSON.parse(stdout).role).toMatchObject({ name: "Purchasing", requiredUserLevel: 200 });
  expect(await stored("Purchasing")).toMatchObject({ requiredLevel: 200 });
});

describe("POST system/roles", () => {
  test("answers 201 with every field in the vendor's order, and links that lead somewhere", async () => {
    const { status, headers, body } = await door.createRole({ name: "Sales", requiredUserLevel: "400" });
    const { number } = await stored("Sales");
    const userId = ok(await app.admin.get("/users?filter=username:admin"))[0].number;
    expect(status).toBe(201);
    expect(Object.entries(body.role)).toEqual(
      Object.entries({
        roleId: number,
        status: 4,
        name: "Sales",
        description: "",
        requiredUserLevel: 400,
        requiredModule: { moduleId: 100000, name: "Directory", moduleLink: `${app.url}/system/modules/100000` },
        scope: "Company",
        isChanged: false,
        changedBy: { userId, userLink: `${app.url}/system/users/${userId}` },
        isPendingDeployment: false,
      }),
    );
    const follow = async (link) => ok(await app.admin.get(link.slice(app.url.length)));
    expect(await follow(headers.location)).toEqual(body);
    expect(await follow(body.role.requiredModule.moduleLink)).toEqual({ module: body.role.requiredModule });
    expect((await follow(body.role.changedBy.userLink)).user.authentication.username).toBe("admin");
  });

  test("a name that is taken, in any case or composition, gives 100363 with the name as it was sent", async () => {
    await newRole({ name: "Café $& co" });
    const name = "CAFE\u0301 $& CO";
    const { status, body, text } = await app.storingNothing(() => door.createRole({ name }));
    const message = `Role with name ${name} already exists`;
    expect(status).toBe(400);
    expect(text).toMatch(/^\{"httpStatusCode":400,/);
    expect(body).toEqual({
      httpStatusCode: 400,
      httpStatusDescription: "Bad Request",
      message,
      translatedMessage: message,
      errorMessage: { errorMessageId: 100363, errorMessageLink: `${app.url}/system/error-messages/100363` },
      parameters: [{ index: 0, value: name }],
      stackTrace: null,
      innerErrors: [],
    });
  });

  test("of racing requests for one name, one wins", async () => {
    const replies = await Promise.all([1, 2, 3].map(() => door.createRole({ name: "Raced" })));
    expect(replies.map(({ errorId }) => errorId).sort()).toEqual([100363, 100363, undefined]);
  });

  test.each([
    [{}, "name: is required"],
    [{ name: "" }, "role.name: must not be empty"],
    [{ name: 7 }, "role.name: must be text"],
    [{ name: "a\nb" }, "line breaks"],
    [{ name: "x".repeat(256) }, "at most 255"],
    [{ name: "a", Name: "b" }, "role.name: is given twice"],
    [{ name: "a", requiredUserLevel: 300 }, "role.requiredUserLevel: must be one of: 100, 200, 400, 500"],
    [{ name: "a", requiredUserLevel: "2e2" }, "role.requiredUserLevel: must be a number"],
    [{ name: "a", requiredLevel: 500 }, "role.requiredLevel: is not a known field"],
    [{ name: "a", status: 9 }, "role.status: must be 4"],
    [{ name: "a", type: 2 }, "role.type: must be 1"],
    [{ name: "a", scope: "Department" }, "role.scope: must be Company"],
    [null, "role: must be an object"],
  ])("%j is refused, and nothing is stored", async (role, cause) => {
    const { status, errorId, body } = await app.storingNothing(() => door.createRole(role));
    expect([status, errorId]).toEqual([400, 900400]);
    expect(body.message).toContain(cause);
    expect(body.innerErrors[0].translatedMessage).toContain(cause);
  });
});

describe("PUT system/roles/{roleId}", () => {
  test("changes only what is sent, and keeps what the door cannot express", async () => {
    const junior = await app.role();
    const kept = { acl: [allow("A", { x: ["1"] }), deny("B")], allowedIps: ["203.0.113.0/24"], juniorIds: [junior.id] };
    const { id, number, name } = await app.role({ ...kept, description: "Old", requiredLevel: 200 });
    ok(
      await door.putRole(number, { description: "New", requiredUserLevel: null, requiredModule: { moduleId: 100000 } }),
    );
    expect(ok(await app.admin.get(`/roles/${id}`))).toMatchObject({
      ...kept,
      name,
      description: "New",
      requiredLevel: 200,
    });
    ok(await door.changeRole(number, { name: "Renamed", description: "", requiredUserLevel: 400, type: 1 }));
    expect(await stored("Renamed")).toMatchObject({ ...kept, description: null, requiredLevel: 400 });
  });

  test.each(["json", "xml"])("a role that is read as %s and sent back stays untouched", async ($format) => {
    const roles = [await app.role({ description: " a\r\n<b>\t\uffff" }), await app.role({ description: "" })];
    for (const number of [...roles.map((role) => role.number), (await newRole()).roleId, 9]) {
      const { text } = await door.get(`roles/${number}`, { $format, $showDomainDescriptions: "true" });
      expect((await app.storingNothing(() => door.send("PUT", `roles/${number}`, text))).status).toBe(200);
    }
  });

  test("changedBy names the last to change the role here, unless they are of another organization", async () => {
    const { number } = await app.role();
    expect(ok(await door.getRole(number)).role.changedBy).toEqual({ userId: null, userLink: null });
    const { user, client } = await app.member({ permissions: ["PutRole"] });
    expect(ok(await rambase(client).putRole(number, { description: "x" })).role.changedBy.userId).toBe(user.number);
    const below = rambase(app.admin, (await app.organization()).id);
    expect(ok(await below.createRole({ name: "Below" })).role.changedBy.userId).toBeNull();
  });

  test("each of the vendor's errors arises from its cause, and stores nothing", async () => {
    const [role, duty] = [await newRole({ requiredUserLevel: 200 }), await newRole({ requiredUserLevel: 200 })];
    const [high, user] = [await newRole({ requiredUserLevel: 500 }), await app.user()];
    ok(await door.addDuty(role.roleId, duty.roleId));
    ok(await door.assign(role.roleId, user.number));
    const cases = [
      [400, 100363, () => door.putRole(role.roleId, { name: duty.name })],
      [400, 100363, () => door.createDuty({ name: duty.name })],
      [400, 100363, () => door.copyRole(role.roleId, { name: duty.name })],
      [404, 101606, () => door.putRole(role.roleId, { description: "x", requiredModule: { moduleId: 100001 } })],
      [404, 101606, () => door.createRole({ name: "x", requiredModule: { moduleId: 5 } })],
      [404, 101606, () => door.get("modules/100001")],
      [403, 104721, () => door.putRole(role.roleId, { requiredUserLevel: 100 })],
      [403, 104721, () => door.putRole(duty.roleId, { requiredUserLevel: 400 })],
      [403, 104721, () => door.addDuty(role.roleId, high.roleId)],
      [403, 104722, () => door.putRole(role.roleId, { requiredUserLevel: 400 })],
      [403, 104722, () => door.assign(high.roleId, user.number)],
      [400, 900400, () => door.putRole(role.roleId, { roleId: duty.roleId, description: "x" })],
      [400, 900400, () => door.putRole(9, { requiredUserLevel: 200 })],
      [400, 900400, () => door.addDuty(duty.roleId, role.roleId)],
      [400, 900400, () => door.addDuty(role.roleId, role.roleId)],
      [404, 900404, () => door.addDuty(role.roleId, 999999)],
      [404, 900404, () => door.removeDuty(role.roleId, high.roleId)],
      [404, 900404, () => door.putRole(999999, { name: "x" })],
      [404, 900404, () => door.getRole("1e5")],
      [404, 900404, () => door.send("POST", `roles/${role.roleId}/api-operations/1/instances`)],
    ];
    const answers = [];
    await app.storingNothing(async () => {
      for (const [, , send] of cases) answers.push(await send());
    });
    expect(answers.map(({ status, errorId }) => [status, errorId])).toEqual(cases.map((each) => each.slice(0, 2)));
    const { body } = answers[9];
    expect(body.message).toMatch(/^The role has users with user level that is not allowed/);
    expect(body.innerErrors[0].message).toBe("requiredUserLevel: is above the level 200 of a user who holds the role");

    ok(await door.endAssignment(role.roleId, user.number));
    expect(ok(await door.putRole(role.roleId, { requiredUserLevel: 400 })).role.requiredUserLevel).toBe(400);
  });

  test("an error's link gives its text", async () => {
    expect(ok(await door.get("error-messages/101079")).errorMessage).toEqual({
      errorMessageId: 101079,
      httpStatusCode: 400,
      message: "Mismatch in size of revision parameters",
    });
    expect((await door.get("error-messages/1")).status).toBe(404);
  });
});

describe("duties", () => {
  test("a duty gives its permissions to the role's holders until it is removed", async () => {
    const fields = {
      name: "Approve",
      description: "Orders",
      requiredUserLevel: 200,
      subModule: { subModuleId: 100412 },
    };
    const { status, body } = await door.createDuty(fields);
    const { dutyId } = body.duty;
    expect([status, body.duty]).toMatchObject([201, fields]);
    expect(ok(await door.get(`duties/${dutyId}`))).toEqual(body);
    const acl = [allow(["Approve", "Read*"]), allow("Approve", { x: ["1"] }), deny("Delete")];
    ok(await app.admin.change(`/roles/${(await stored("Approve")).id}`, { acl }));
    expect(await door.all(`duties/${dutyId}/privileges`, { $top: "1" })).toEqual([
      { permission: { name: "Approve" } },
      { permission: { name: "Read*" } },
    ]);

    const [{ roleId }, user] = [await newRole({ requiredUserLevel: 200 }), await app.user()];
    ok(await door.assign(roleId, user.number));
    expect(await door.addDuty(roleId, dutyId)).toMatchObject({
      status: 201,
      body: { duty: { dutyId, name: "Approve" } },
    });
    expect(await door.all(`roles/${roleId}/duties`)).toEqual([body.duty]);
    expect((await app.admin.check(user.id, "Approve")).decision).toBe(true);
    const again = () => door.send("POST", `roles/${roleId}/duties`, { roleDuty: { duty: body.duty } });
    expect((await app.storingNothing(again)).body).toMatchObject({ roleDuty: { duty: { dutyId } } });

    expect(await door.removeDuty(roleId, dutyId)).toMatchObject({ status: 202, text: "" });
    expect((await app.admin.check(user.id, "Approve")).decision).toBe(false);
  });

  test("duties that are added at once are all kept", async () => {
    const [role, ...duties] = [await newRole(), await newRole(), await newRole(), await newRole()];
    await Promise.all(duties.map(async ({ roleId }) => ok(await door.addDuty(role.roleId, roleId))));
    const listed = await door.all(`roles/${role.roleId}/duties`, { $orderby: "DutyId", $top: "2" });
    expect(listed.map(({ dutyId }) => dutyId)).toEqual(duties.map(({ roleId }) => roleId));
  });

  test.each([
    ["duties", { duty: { name: "x" } }, "duty.subModule: is required"],
    ["duties", { duty: { subModule: { subModuleId: 1 } } }, "name: is required"],
    ["roles/2/duties", {}, "duty.dutyId: is required"],
    ["roles/2/duties", { duty: { dutyId: 3 }, roleDuty: { duty: { dutyId: 8 } } }, "roleDuty: cannot go with"],
    ["roles/2/api-operations/100147/instances", { parameters: { name: "x", includeUsers: "True" } }, "must be false"],
  ])("POST %s refuses %j", async (path, body, cause) => {
    expect((await app.storingNothing(() => door.send("POST", path, body))).body.message).toContain(cause);
  });
});

test("a copy has the role's entries, addresses, level and duties, and none of its users", async () => {
  const junior = await app.role();
  const access = { acl: [deny("A")], allowedIps: ["203.0.113.9"], requiredLevel: 200, juniorIds: [junior.id] };
  const role = await app.role({ ...access, description: "Text" });
  await app.user({ roleIds: [role.id] });
  const { operationInstance } = ok(await door.copyRole(role.number, { name: "Copy", includeUsers: false }));
  const { roleId } = operationInstance.role;
  expect(await stored("Copy")).toMatchObject({ ...access, description: "Text", usersCount: 0, number: roleId });
});
