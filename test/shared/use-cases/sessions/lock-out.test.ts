import { verifyLogin } from "../../../../shared/auth/login.ts";
import { spendCode } from "../../../../shared/auth/spend-code.ts";
import { throttledPassword } from "../../../../shared/auth/throttle.ts";
import { setCount } from "../../../../shared/store/rate-counters.ts";
import { findUser } from "../../../../shared/store/users.ts";
import { ok, PASSWORD, unique, useService } from "../../../support/service.ts";

const app = useService();
const NEW_PASSWORD = "a newer password";
const times = (count, make) => Promise.all(Array.from({ length: count }, (_, at) => make(at)));
const signIn = async (body, client = app.anonymous) => (await client.post("/signin", body)).status;
const setPassword = async ({ id }) => ok(await app.admin.change(`/users/${id}`, { password: NEW_PASSWORD }));

describe("a new password ends the lock-out", () => {
  test("of wrong passwords, under every spelling", async () => {
    const user = await app.user({ password: PASSWORD, email: "locked@example.com" });
    const spellings = [
      [{ email: user.email }, app.anonymous],
      [{ username: user.username }, app.anonymous.in("root")],
    ];
    for (const [name, client] of spellings) {
      await times(10, () => signIn({ ...name, password: "wrong" }, client));
      expect(await signIn({ ...name, password: PASSWORD }, client)).toBe(429);
    }
    await setPassword(user);
    for (const [name, client] of spellings) expect(await signIn({ ...name, password: NEW_PASSWORD }, client)).toBe(201);
  });

  test("that release 0.1.0 has counted", async () => {
    app.time = Date.now();
    const user = await app.user({ password: PASSWORD });
    const { store } = app.directory();
    await setCount(store, ["all failures", "login", "", user.username], { count: 100, resetsAt: app.time + 900_000 });
    expect(await signIn({ username: user.username, password: PASSWORD })).toBe(429);
    app.time += 1_000;
    await setPassword(user);
    expect(await signIn({ username: user.username, password: NEW_PASSWORD })).toBe(201);
  });

  test("of wrong current passwords", async () => {
    const { user, client } = await app.member({ password: PASSWORD });
    const change = async (currentPassword) =>
      (await client.post("/profile/password", { currentPassword, newPassword: "the user's own" })).status;
    await times(10, () => change("wrong"));
    expect(await change(PASSWORD)).toBe(429);
    await setPassword(user);
    expect(await change(NEW_PASSWORD)).toBe(201);
  });

  test("of wrong codes, but gives no more than 30 guesses in all", async () => {
    const { id } = await app.user();
    const directory = app.directory();
    const rounds = [];
    for (let round = 0; round < 4; round++) {
      const user = await findUser(directory.store, "root", { id });
      const verdicts = await times(12, () => spendCode(directory, user, { text: "0" }).catch(({ code }) => code));
      rounds.push(verdicts.filter((verdict) => verdict === false).length);
      await setPassword(user);
    }
    expect(rounds).toEqual([10, 10, 10, 0]);
  });
});

test("a right password clears the count of its address", async () => {
  const { username } = await app.user({ password: PASSWORD });
  await times(9, () => signIn({ username, password: "wrong" }));
  const statuses = [];
  for (const password of [PASSWORD, "wrong", PASSWORD]) statuses.push(await signIn({ username, password }));
  expect(statuses).toEqual([201, 401, 201]);
});

test("a lock-out under one spelling does not show under another, which would link the two", async () => {
  const { username, email } = await app.user({ password: PASSWORD, email: "linked@example.com" });
  const guess = (name) =>
    verifyLogin(app.directory(), { door: "test" }, { name, orEmail: true, password: "wrong" }).catch(
      ({ code }) => code,
    );
  await times(10, () => guess(username));
  expect([await guess(username), await guess(email)]).toEqual(["rate-limited", "unauthenticated"]);
});

describe("the count of all addresses", () => {
  function guesser() {
    const [directory, name] = [app.directory(), [unique("name")]];
    const guess = (host, isRight, hash = "hash") =>
      throttledPassword(directory, { name, hash, address: `203.0.113.${host}` }, async () => isRight || undefined).then(
        (result) => (result ? "right" : "wrong"),
        ({ code }) => code,
      );
    const fill = async () => {
      for (let host = 1; host <= 10; host++) await times(10, () => guess(host, false));
    };
    return { guess, fill };
  }

  test("keeps out all but a familiar address, whose success gives strangers nothing, until there is a new password", async () => {
    app.time = Date.now();
    const { guess, fill } = guesser();
    await guess(200, true);
    app.time += 29 * 24 * 3_600_000;
    await fill();
    expect([await guess(99, true), await guess(200, true), await guess(99, false)]).toEqual([
      "rate-limited",
      "right",
      "rate-limited",
    ]);
    expect([await guess(1, true, "another hash"), await guess(99, true, "another hash")]).toEqual(["right", "right"]);
  });

  test("is not filled by a burst from one address", async () => {
    const { guess } = guesser();
    await times(110, () => guess(1, false));
    expect(await guess(2, true)).toBe("right");
  });

  test("bounds the guesses of somebody who shares the user's address", async () => {
    const { guess } = guesser();
    let wrong = 0;
    while (wrong <= 100 && (await guess(1, true)) === "right") {
      wrong += (await times(9, () => guess(1, false))).filter((verdict) => verdict === "wrong").length;
    }
    expect(wrong).toBe(100);
  });
});
