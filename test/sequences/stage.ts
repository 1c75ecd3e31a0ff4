/** A fresh pair of organizations for one sequence, and what the test knows of its accounts. */
import { ok, PASSWORD } from "../support/service.ts";
import { observe } from "./observe.ts";
import { PLACES, ROLES, STAFF } from "./pools.ts";
import { PRINCIPALS, REVOKERS } from "./principals.ts";

export const userIdOf = (name) => `id-${name}`;

/** A role as the set-up makes it, by its first name. Each principal's entries are a role too. */
export function firstRole(name) {
  const principal = PRINCIPALS[name];
  return ROLES[name] ?? { id: name, acl: principal?.acl ?? [], gives: principal?.gives ?? [] };
}

async function furnish(stage, place, { cast, staff, roles, place: busiest }) {
  const admin = stage.app.admin.in(stage.ids[place]);
  const principals = cast.map(({ name }) => PRINCIPALS[name]).filter(({ acl }) => acl.length > 0);
  for (const name of new Set([...roles.filter((role) => ROLES[role]), ...principals.map((each) => each.name)])) {
    const { id, acl, isBuiltIn } = firstRole(name);
    if (!isBuiltIn) ok(await admin.put(`/roles/${id}`, { name, acl }));
  }

  const people = [
    ...(place === busiest ? staff : staff.slice(0, 1)).map((name) => ({ name, ...STAFF[name] })),
    // In the other organization, a principal's name belongs to somebody else.
    ...cast.map(({ name, home }) => {
      const { roles: held, acl } = PRINCIPALS[name];
      if (home !== place) return { name, roles: held };
      return { name, roles: [...held, ...(acl.length > 0 ? [name] : [])], isPrincipal: true };
    }),
  ];
  const made = new Map();
  for (const person of people) {
    const { name, roles: held, acl = [], isPrincipal } = person;
    // A hash is the dearest part of a step, so most staff have only a key.
    const password = isPrincipal || (place === busiest && name === staff[0]) ? PASSWORD : undefined;
    const id = userIdOf(name);
    ok(
      await admin.put(`/users/${id}`, {
        username: name,
        roleIds: held.map((role) => firstRole(role).id),
        acl,
        password,
      }),
    );
    const key = ok(await admin.post("/api-keys", { description: "first", userId: id }));
    made.set(id, { ...person, password, key });
  }

  stage.seen[place] = await observe(stage, place);
  for (const account of stage.seen[place].accounts) {
    const { name, roles: held, gives = [], bars = [], password, key, isPrincipal } = made.get(account.user.id);
    account.password = password;
    account.keys.push(key);
    account.ownAccess = gives;
    account.givenRoles = new Set(held);
    account.bars = [...bars, ...held.flatMap((role) => firstRole(role).bars ?? [])];
    if (isPrincipal) stage.actors[name] = { ...PRINCIPALS[name], home: place, account, secret: key.secretKey };
  }
}

export async function setUp(app, queue, scene) {
  const upper = await app.organization();
  const lower = await app.organization({ parentId: upper.id });
  let serial = 0;
  const stage = {
    app,
    queue,
    ids: { upper: upper.id, lower: lower.id },
    /** By place: the accounts and roles as of the last write. */
    seen: {},
    /** Every account that there has been, by its GUID. */
    accounts: new Map(),
    actors: {},
    revokerKeys: { operator: app.credentials.apiKey },
    /** Padded, since commands of one moment are ordered by their ids. */
    nextName: (prefix) => `${prefix}-${String(++serial).padStart(5, "0")}`,
  };

  await Promise.all(PLACES.map((place) => furnish(stage, place, scene)));
  for (const [username, { acl }] of Object.entries(REVOKERS)) {
    if (acl) stage.revokerKeys[username] = (await app.member({ username, acl }, upper.id)).key.secretKey;
  }
  return stage;
}
