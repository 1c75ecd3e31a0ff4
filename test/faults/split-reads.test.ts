/** Two writes land in the middle of one read. No state before, between or after them allows, so the answer must not. */

import { authenticate } from "../../shared/auth/authenticate.ts";
import { createStore } from "../../shared/store/store.ts";
import { checkAccess } from "../../shared/use-cases/checks/check-access.ts";
import { accessOf, whatCan } from "../../shared/use-cases/checks/what-can.ts";
import { whoCan } from "../../shared/use-cases/checks/who-can.ts";
import { getOrganization } from "../../shared/use-cases/organizations/get.ts";
import { allow, ok, unique } from "../support/service.ts";
import { splitRead } from "./proxy/split.ts";
import { isTransaction } from "./proxy/wire.ts";
import { useStage } from "./stage.ts";

const stage = useStage();
const ACTION = "GetOrganization";
const GRANT = [allow(ACTION)];
let admin;
let root;

function coldInstance(now = Date.now) {
  const { client, name } = stage.instances[0].directory.store.table;
  return { store: createStore(client, name), now };
}
const callerWith = async (key) => ({ identity: await authenticate(coldInstance(), key), door: "test" });

beforeAll(async () => {
  admin = stage.instances[0].admin;
  root = await callerWith(stage.credentials.apiKey);
});

const change = async (path, fields) => ok(await admin.change(path, fields));
const newRole = async (acl) => ok(await admin.post("/roles", { name: unique("role"), acl }));
const newUser = async (fields) => ok(await admin.post("/users", { username: unique("user"), ...fields }));
const newKey = async ({ id }, acl = null) => ok(await admin.post("/api-keys", { description: "", userId: id, acl }));
const itemOf = ({ id }) => `USER#${id.toLowerCase()}`;

/** Each gives a user, and the two writes with the keys that are read before them. */
const MIXES = {
  async "the old user with the new roles"() {
    const role = await newRole([]);
    const user = await newUser({ roleIds: [role.id] });
    const between = async () => {
      await change(`/users/${user.id}`, { roleIds: [] });
      await change(`/roles/${role.id}`, { acl: GRANT });
    };
    return { role, user, between, isEarly: (pk) => !pk.startsWith("POLICY#") };
  },
  async "the new user with the old roles"() {
    const [role, user] = [await newRole(GRANT), await newUser()];
    const between = async () => {
      await change(`/roles/${role.id}`, { acl: [] });
      await change(`/users/${user.id}`, { roleIds: [role.id] });
    };
    return { role, user, between, isEarly: (pk) => pk !== itemOf(user) };
  },
};
const KEY_MIXES = {
  async "the old key with the new user"() {
    const user = await newUser();
    const key = await newKey(user, GRANT);
    const between = async () => {
      await change(`/api-keys/${key.id}`, { acl: [] });
      await change(`/users/${user.id}`, { acl: GRANT });
    };
    return { user, key, between, isEarly: (pk) => pk !== itemOf(user) };
  },
  async "the new key with the old user"() {
    const user = await newUser({ acl: GRANT });
    const key = await newKey(user, []);
    const between = async () => {
      await change(`/users/${user.id}`, { acl: [] });
      await change(`/api-keys/${key.id}`, { acl: GRANT });
    };
    return { user, key, between, isEarly: (pk) => !pk.startsWith("KEY#") };
  },
};

const check = async (directory, { id }) =>
  (await checkAccess(directory, root, [{ subject: id, action: ACTION }]))[0].allowed;
const operate = (directory, caller) =>
  getOrganization(directory, caller).then(
    () => true,
    (error) => (error.code === "forbidden" ? false : Promise.reject(error)),
  );

/** An instance that has the caller and the role in its caches, and has never read the user. */
async function warmInstance(role, now = Date.now) {
  const directory = coldInstance(now);
  await check(directory, await newUser({ roleIds: role ? [role.id] : [] }));
  return directory;
}

async function duringSplit({ user, ...mix }, silently, ask, wrap = (intercept) => intercept) {
  const split = splitRead({ when: itemOf(user), silently, ...mix });
  stage.proxy.intercept = wrap(split);
  const answer = await ask();
  expect(split.hasSplit).toBe(true);
  return answer;
}

/** As an earlier release writes a user. */
const withoutPolicyVersion = (intercept) => (call, proceed) => {
  if (isTransaction(call.operation)) for (const { Put } of call.input.TransactItems) delete Put?.Item.policyVersion;
  return intercept(call, proceed);
};

describe.each([
  ["by unprocessed keys", false],
  ["within one reply", true],
])("a read that is split %s", (_, silently) => {
  describe.each(["cold", "warm"])("on a %s instance", (warmth) => {
    async function instance(role, ask) {
      if (warmth === "cold") return coldInstance();
      const directory = await warmInstance(role);
      expect(await ask(directory)).toBe(false);
      return directory;
    }

    test.each(Object.entries(MIXES))("does not judge a subject by %s", async (_, arrange) => {
      const mix = await arrange();
      const ask = (directory) => check(directory, mix.user);
      const directory = await instance(mix.role, ask);
      expect(await duringSplit(mix, silently, () => ask(directory))).toBe(false);
    });

    test.each(Object.entries({ ...MIXES, ...KEY_MIXES }))("does not judge a caller by %s", async (_, arrange) => {
      const mix = await arrange();
      const caller = await callerWith((mix.key ?? (await newKey(mix.user))).secretKey);
      const ask = (directory) => operate(directory, caller);
      const directory = await instance(mix.role, ask);
      expect(await duringSplit(mix, silently, () => ask(directory))).toBe(false);
    });
  });
});

describe.each(Object.entries(MIXES))("a subject who is new to a warm instance is not taken as %s", (_, arrange) => {
  const QUESTIONS = {
    "in a check": check,
    async "in a batch that takes two reads"(directory, user) {
      const subjects = [user.id, ...Array.from({ length: 99 }, (_, at) => `nobody-${at}`)];
      const checks = subjects.map((subject) => ({ subject, action: ACTION }));
      return (await checkAccess(directory, root, checks))[0].allowed;
    },
    "in an action search": async (directory, { id }) => (await whatCan(directory, root, { subject: id })).length > 0,
    "in the list of their access": async (directory, { id }) => (await accessOf(directory, root, id)).rules.length > 0,
  };

  test.each(Object.entries(QUESTIONS))("%s", async (_, ask) => {
    const mix = await arrange();
    const directory = await warmInstance(mix.role);
    expect(await duringSplit(mix, true, () => ask(directory, mix.user))).toBe(false);
  });

  test("when an earlier release makes the writes", async () => {
    const mix = await arrange();
    const directory = await warmInstance(mix.role);
    expect(await duringSplit(mix, true, () => check(directory, mix.user), withoutPolicyVersion)).toBe(false);
  });
});

test("a subject search does not list a user by roles from before the user's last write", async () => {
  // The first role allows nothing here, and makes the search read its holder.
  const near = await newRole([allow("Wire", { owner: ["${subject.username}"] })]);
  const role = await newRole([allow("Wire")]);
  const [user, stays] = [
    await newUser({ roleIds: [near.id] }),
    await newUser({ roleIds: [near.id, role.id], permissions: ["Wire"] }),
  ];
  const between = async () => {
    await change(`/roles/${role.id}`, { acl: [] });
    await change(`/users/${user.id}`, { roleIds: [near.id, role.id] });
  };
  const search = () => whoCan(coldInstance(), root, { action: "Wire" }, { limit: 100 });
  const { items } = await duringSplit({ user, between, isEarly: () => false }, true, search);
  expect(items.map((each) => each.user.username).sort()).toEqual(["admin", stays.username]);
});

describe("the cost", () => {
  async function readsOf(ask) {
    const reads = [];
    stage.proxy.intercept = ({ input }, proceed) => {
      reads.push(Object.values(input.RequestItems)[0].Keys.length);
      return proceed();
    };
    expect(await ask()).toBe(true);
    stage.proxy.intercept = undefined;
    return reads;
  }

  test("of a warm check is one read of four items, also for a subject who is new to the instance", async () => {
    const role = await newRole(GRANT);
    const directory = await warmInstance(role);
    const user = await newUser({ roleIds: [role.id] });
    expect(await readsOf(() => check(directory, user))).toEqual([4]);
  });

  test("is the same for a user whom an earlier release wrote, except at first sight just after the write", async () => {
    const role = await newRole(GRANT);
    const [soon, later] = [await warmInstance(role), await warmInstance(role, () => Date.now() + 21 * 60_000)];
    stage.proxy.intercept = withoutPolicyVersion((_, proceed) => proceed());
    const user = await newUser({ roleIds: [role.id] });
    expect(await readsOf(() => check(later, user))).toEqual([4]);
    expect(await readsOf(() => check(soon, user))).toEqual([4, 2]);
    expect(await readsOf(() => check(soon, user))).toEqual([4]);
  });

  test.each(["roles", "users"])("stays bounded when one of the %s is written before every read", async (kind) => {
    const [role, other] = [await newRole(GRANT), await newRole([])];
    const user = await newUser({ roleIds: [role.id] });
    const caller = await callerWith((await newKey(user)).secretKey);
    let [reads, isWriting] = [0, false];
    stage.proxy.intercept = async (_, proceed) => {
      if (isWriting) return proceed();
      reads++;
      isWriting = true;
      if (kind === "roles") await change(`/roles/${other.id}`, { description: unique("text") });
      else await change(`/users/${user.id}`, { firstName: unique("name") });
      isWriting = false;
      return proceed();
    };
    const [decision] = await checkAccess(coldInstance(), caller, [{ subject: user.id, action: ACTION }]);
    expect([decision.allowed, reads]).toEqual([true, 3]);
  });
});
