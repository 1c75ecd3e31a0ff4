import { ok, PASSWORD, unique, useService } from "../../../support/service.ts";

const app = useService();
const BELOW = "the password below";
const signIn = async (email, password = PASSWORD) => {
  const { status, body } = await app.anonymous.post("/signin", { email, password });
  return body.userId ?? status;
};
const userIn = (organizationId, fields) => app.user(fields, app.admin.in(organizationId));

beforeAll(async () => {
  await app.organization({ id: "tenant" });
  await app.organization({ id: "branch", parentId: "tenant" });
});

test.each(["root", "tenant"])("a user of %s keeps a username and an e-mail that are taken below", async (home) => {
  const names = { username: unique("boss"), email: `${unique("boss")}@example.com` };
  const { id } = await userIn(home, { ...names, password: PASSWORD });
  const below = await userIn("branch", { ...names, password: BELOW });
  expect([await signIn(names.username), await signIn(names.email), await signIn(names.username, BELOW)]).toEqual([
    id,
    id,
    401,
  ]);
  expect((await app.signIn(names.username, BELOW, "branch")).session.userId).toBe(below.id);
});

test("a crowd of namesakes that is too large to read changes nothing for a user above it", async () => {
  const names = { username: "chief", email: "chief@example.com" };
  const { id } = await userIn("tenant", { ...names, password: PASSWORD });
  // Their ids sort first, so the read ends before it comes to the tenant.
  for (let made = 0; made < 27; made++) {
    await userIn((await app.organization({ id: `a${made}`, parentId: "branch" })).id, names);
  }
  expect([await signIn(names.username), await signIn(names.email)]).toEqual([id, id]);
});

describe("a username that is the e-mail of somebody above", () => {
  async function pair() {
    const email = `${unique("ada")}@example.com`;
    const above = await app.user({ email, password: PASSWORD });
    return { email, above, below: await userIn("tenant", { username: email, password: BELOW }) };
  }

  test("lets each sign in with their own password", async () => {
    const { email, above, below } = await pair();
    expect([await signIn(email), await signIn(email, BELOW), await signIn(email, "wrong")]).toEqual([
      above.id,
      below.id,
      401,
    ]);
  });

  test("gives no fresh guesses above when the password below is set anew", async () => {
    const { email, below } = await pair();
    await Promise.all(Array.from({ length: 10 }, () => signIn(email, "wrong")));
    ok(await app.admin.in("tenant").change(`/users/${below.id}`, { password: "another password" }));
    expect([await signIn(email), await signIn(email, "another password")]).toEqual([429, below.id]);
  });
});
