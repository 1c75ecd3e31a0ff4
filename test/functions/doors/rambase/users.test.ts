import { rambase, requestToken } from "../../../support/rambase.ts";
import { allow, ok, unique, useService } from "../../../support/service.ts";

const app = useService();
const stored = async (username, id = "root") => ok(await app.admin.in(id).get(`/users?filter=username:${username}`))[0];

test("a provisioning connector's calls create a user, give and take a role, and disable and enable", async () => {
  const { apiKeyId: id, apiKey: secretKey } = app.credentials;
  const token = ok(await requestToken(app.anonymous, { id, secretKey })).access_token;
  const send = (method, path, body = undefined) =>
    app.as(token).send(method, `/system/${path}`, body, {
      accept: "application/json, text/plain, */*",
      ...(method === "POST" && !body && { "content-type": "application/x-www-form-urlencoded" }),
    });
  const role = await app.role({ acl: [allow("Ship")] });
  const reason = async () => (await app.admin.check("007", "Ship")).context.reason;

  const oneTimePassword = { mobilePhone: "+47 900 00 000", email: "warehouse@example.com" };
  const user = { firstName: "1e5", name: "true", authentication: { username: "007", oneTimePassword } };
  const made = await send("POST", "users", { user });
  const { userId } = made.body.user;
  expect(made.status).toBe(201);
  expect(await stored("007")).toMatchObject({ number: userId, firstName: "1e5", lastName: "true", ...oneTimePassword });
  const fields = "$expand=PagingDetails,Authentication&$select=userId,name,firstName,status";
  const shown = ok(await send("GET", `users/${userId}?${fields}`)).user;
  expect(shown).toEqual({
    ...user,
    userId,
    status: 4,
    authentication: { username: "007", oneTimePassword: { ...oneTimePassword, sendBy: 2, allow: false } },
  });
  expect(ok(await send("GET", `users?${fields}&$top=50`)).users).toContainEqual(shown);

  const assignments = `roles/${role.number}/user-assignments`;
  ok(await send("POST", assignments, { userAssignment: { comment: "Joined", user: { userId: String(userId) } } }));
  const held = async () => ok(await send("GET", `roles/user-assignments?$filter=UserId+eq+${userId}&$top=50`));
  expect((await held()).userAssignments).toMatchObject([{ role: { roleId: role.number }, comment: "Joined" }]);
  expect(await reason()).toBe("allowed-by-entry");

  const { operationInstance } = ok(await send("POST", `users/${userId}/api-operations/100758/instances`));
  expect(operationInstance).toMatchObject({
    status: 9,
    createdAt: expect.stringMatching(/:\d\d\+00:00$/),
    error: null,
  });
  expect([await reason(), ok(await send("GET", `users/${userId}`)).user.status]).toEqual(["inactive", 9]);
  ok(await send("POST", `users/${userId}/api-operations/100771/instances`));
  expect(await reason()).toBe("allowed-by-entry");

  const [{ userAssignmentId }] = ok(await send("GET", assignments)).userAssignments;
  const end = () => send("POST", `${assignments}/${userAssignmentId}/api-operations/100121/instances`);
  ok(await end());
  expect(await reason()).toBe("denied-by-default");
  ok(await app.storingNothing(end));
  expect(await held()).toMatchObject({ userAssignments: [], paging: { position: 0 } });
  expect((await stored("007")).vendor).toEqual({});
});

describe("users", () => {
  const authentication = (more = {}, username = undefined) => ({
    username,
    oneTimePassword: { email: "desk@example.com", ...more },
  });

  test("the username defaults to the e-mail, and status, level and sendBy are kept", async () => {
    const user = {
      name: "Desk",
      status: 2,
      userLevel: 400,
      authentication: authentication({ sendBy: "1", allow: "false" }),
    };
    expect(ok(await rambase(app.admin).send("POST", "users", { user })).user).toMatchObject({
      status: 2,
      userLevel: 400,
      authentication: { username: "desk@example.com", oneTimePassword: { sendBy: 1 } },
    });
    expect(await stored("desk@example.com")).toMatchObject({ status: "pending-confirmation", level: 400 });
  });

  test("a user without names shows the display name or the username", async () => {
    const users = [await app.user({ username: "bare" }), await app.user({ displayName: "Shown" })];
    const shown = await Promise.all(users.map(async ({ number }) => ok(await rambase(app.admin).getUser(number)).user));
    expect(shown).toMatchObject([{ firstName: "", name: "bare" }, { name: "Shown" }]);
  });

  test.each([
    [{ authentication: authentication() }, "user.name: is required"],
    [{ name: "a", authentication: authentication({ email: undefined }) }, "oneTimePassword.email: is required"],
    [{ name: "a", authentication: authentication({ email: "desk" }) }, "must be an e-mail address"],
    [{ name: "a", authentication: authentication({ allow: true }) }, "no codes are sent by message"],
    [{ name: "a", authentication: authentication({}, "ADMIN") }, 'user.authentication.username: "ADMIN" is already'],
    [{ name: "a", status: 7, authentication: authentication() }, "user.status: must be one of: 2, 4, 9"],
  ])("%j is refused", async (user, cause) => {
    const { status, body } = await app.storingNothing(() => rambase(app.admin).send("POST", "users", { user }));
    expect([status, body.message]).toEqual([400, expect.stringContaining(cause)]);
  });

  test("the last administrator cannot be disabled, or lose the role now or on a date", async () => {
    const [door, { number }] = [rambase(app.admin), await stored("admin")];
    const replies = await app.storingNothing(async () => [
      await door.disableUser(number),
      await door.endAssignment(9, number),
      await door.assign(9, number, { validTo: "2999-01-01" }),
    ]);
    expect(replies.map(({ errorId }) => errorId)).toEqual([900409, 900409, 900409]);
  });
});

describe("an assignment's dates", () => {
  async function setUp(timeZone, window = undefined) {
    const { id } = await app.organization({ timeZone });
    const rest = app.admin.in(id);
    const role = await app.role({ acl: [allow("Ship")] }, rest);
    const user = await app.user(window && { roleIds: [role.id], roleWindows: { [role.id]: window } }, rest);
    const door = rambase(app.admin, id);
    const read = () => door.getAssignment(role.number, user.number);
    return {
      read,
      assign: (terms = {}) => door.assign(role.number, user.number, terms),
      window: async () => ok(await rest.get(`/users/${user.id}`)).roleWindows[role.id],
      async at(time) {
        app.time = Date.parse(time);
        return [(await rest.check(user.id, "Ship")).decision, ok(await read()).userAssignment.status];
      },
    };
  }

  test("run from the first instant of the first day to the last of the last, in the organization's zone", async () => {
    const { assign, at } = await setUp("Europe/Oslo");
    const terms = { validFrom: "2031-03-29", validTo: "2031-03-30", comment: "Weekend" };
    expect(await assign(terms)).toMatchObject({ status: 201, body: { userAssignment: terms } });
    expect(await at("2031-03-28T22:59:59.999Z")).toEqual([false, 3]);
    expect(await at("2031-03-28T23:00:00Z")).toEqual([true, 4]);
    expect(await at("2031-03-30T21:59:59.999Z")).toEqual([true, 4]);
    expect(await at("2031-03-30T22:00:00Z")).toEqual([false, 9]);
  });

  test("start today unless stated, and null or empty is no bound", async () => {
    const { assign, window } = await setUp("Pacific/Auckland");
    app.time = Date.parse("2031-06-01T13:00:00Z");
    expect(ok(await assign({ validTo: "2031-06-02T00:00:00" })).userAssignment.validFrom).toBe("2031-06-02");
    expect(await window()).toEqual({ validFrom: "2031-06-01T12:00:00Z", validTo: "2031-06-02T12:00:00Z" });
    expect(ok(await assign({ validFrom: "", validTo: null })).userAssignment).toMatchObject({
      validFrom: null,
      validTo: null,
    });
  });

  test.each(["2031-06-01T08:00:00Z", "2031-07-01T00:00:00Z"])(
    "leave a finer window as it is when they are sent back at %s",
    async (now) => {
      const fine = { validFrom: "2031-06-01T07:30:00Z", validTo: "2031-06-02T15:45:00Z" };
      const { assign, read, window } = await setUp("UTC", fine);
      app.time = Date.parse(now);
      const { userAssignment } = ok(await read());
      expect(userAssignment).toMatchObject({ validFrom: "2031-06-01", validTo: "2031-06-02" });
      ok(await app.storingNothing(() => assign(userAssignment)));
      ok(await assign({ validTo: "2031-06-03" }));
      expect(await window()).toEqual({ ...fine, validTo: "2031-06-04T00:00:00Z" });
    },
  );

  test("are kept when the role is assigned again, unless the assignment has run out", async () => {
    const { assign } = await setUp("UTC");
    app.time = Date.parse("2031-06-01T12:00:00Z");
    const first = ok(await assign({ validTo: "2031-06-01", comment: "Cover" }));
    expect(ok(await app.storingNothing(assign))).toEqual(first);
    app.time = Date.parse("2031-06-05T12:00:00Z");
    const renewed = { status: 4, validFrom: "2031-06-05", validTo: null, comment: "" };
    expect(ok(await assign()).userAssignment).toMatchObject(renewed);
  });

  test("are shown in UTC, and cannot be set, where the zone has a Windows name", async () => {
    const { assign } = await setUp("W. Europe Standard Time");
    const { userAssignment } = ok(await assign());
    expect(userAssignment.status).toBe(4);
    ok(await app.storingNothing(() => assign(userAssignment)));
    expect((await assign({ validTo: "2999-01-01" })).body.message).toMatch(/validTo: .* no IANA name/);
  });

  test.each([
    [{ validTo: "2031-02-30" }, "userAssignment.validTo: must be a date"],
    [{ validTo: "01/02/2031" }, "userAssignment.validTo: must be a date"],
    [{ validTo: "2031-01-31T12:00:00Z" }, "without a time or an offset"],
    [{ validFrom: 20310131 }, "userAssignment.validFrom: must be text"],
    [{ validFrom: "2031-01-02", validTo: "2031-01-01" }, "must end after it starts"],
    [{ validTo: "2001-01-01" }, "must end after it starts"],
    [{ status: 9 }, "follows from the dates"],
    [{ comment: "x".repeat(1001) }, "at most 1000"],
    [{ user: {} }, "userAssignment.user.userId: is required"],
    [{ user: { userId: 999999 } }, "no such user"],
  ])("%#: a wrong assignment is refused", async (terms, cause) => {
    const { number } = await stored("admin");
    const { body } = await app.storingNothing(() => rambase(app.admin).assign(2, number, terms));
    expect(body.message).toContain(cause);
  });
});

test("assignments keep each other's windows and comments, also when they are made at once", async () => {
  const door = rambase(app.admin);
  const { userId } = ok(await door.createUser({ username: unique("user") })).user;
  const terms = [2, 3, 8].map((roleId) => ({
    comment: `For ${roleId}`,
    validTo: `299${roleId}-01-01`,
    role: { roleId },
  }));
  await Promise.all(terms.map(async (each) => ok(await door.assign(each.role.roleId, userId, each))));
  ok(await door.endAssignment(3, userId));
  expect(await door.all("roles/user-assignments", { $filter: `UserId eq ${userId}` })).toMatchObject([
    terms[0],
    terms[2],
  ]);
  expect((await door.getAssignment(3, userId)).status).toBe(404);
});
