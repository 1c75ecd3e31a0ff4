/**
 * A sequence is plain data, made from a seed alone, so that it can be replayed with steps left out. What depends on the
 * directory's state, such as "the present value" or "that role's entries", is looked up when the step runs.
 */
import { randomInt } from "../support/random.ts";
import { ACTIONS, fieldsAt, isCommand } from "./doors.ts";
import { ENDS, ENTRIES, PLACES, ROLES, SPARE_ROLE, SPARE_USER, STAFF, STAMPS } from "./pools.ts";
import { PRINCIPALS, REVOKERS } from "./principals.ts";

const times = (count, value) => Array(count).fill(value);
const ACTIONS_ON = {
  users: [...times(12, "user.edit"), ...times(2, "user.create"), "user.suspend", "user.reactivate", "user.delete"],
  assignments: ["user.assign", "user.unassign"],
  roles: [...times(10, "role.edit"), "role.create", "role.delete"],
  credentials: ["password.reset", "key.create"],
  profile: ["profile.edit", "profile.edit", "profile.fill"],
  organization: ["organization.limit"],
};
const ANY_ACTION = Object.keys(ACTIONS).filter((action) => action !== "key.delete");
/** The administrator's feed never makes an administrator, after which any access would be within bounds. */
const FED_ROLES = ["cashier", "clerk", "intern", SPARE_ROLE];

function diceOf(seed) {
  const below = randomInt(seed);
  // The first numbers of neighbouring seeds are much alike.
  for (let skipped = 0; skipped < 50; skipped++) below(2);
  const pick = (list) => list[below(list.length)];
  return {
    below,
    pick,
    chance: (percent) => below(100) < percent,
    some: (list, count) => [...new Set(Array.from({ length: count }, () => pick(list)))],
  };
}

/** Few principals and few records for each sequence: the ceilings stay tight, and steps build on each other. */
function sceneOf({ pick, some, chance }, seed) {
  const names = Object.keys(PRINCIPALS);
  const leading = names[seed % names.length];
  const cast = [...new Set([leading, ...(chance(40) ? [pick(names)] : [])])].map((name) => ({
    name,
    home: PRINCIPALS[name].home ?? (chance(80) ? "upper" : "lower"),
  }));
  const own = cast.map(({ name }) => PRINCIPALS[name]);
  const clients = Object.keys(STAFF).filter((name) => STAFF[name].roles.some((role) => own[0].cares.includes(role)));
  const staff = [...new Set([...some(clients, Math.min(clients.length, 1)), ...some(Object.keys(STAFF), 2)])];
  const held = [...own, ...staff.map((name) => STAFF[name])].flatMap(({ roles, cares = [] }) => [...roles, ...cares]);
  return {
    cast,
    staff,
    place: cast[0].home === "lower" || chance(25) ? "lower" : "upper",
    // Each sequence dwells on a few fields, so that writes of one field follow each other.
    fields: [
      "acl",
      pick(["acl", "status", "roleIds", "username", "password"]),
      ...times(2, pick(["name", "name", "juniorIds"])),
    ],
    users: [...staff, ...cast.map(({ name }) => name), SPARE_USER],
    roles: [...held, ...own.filter(({ acl }) => acl.length > 0).map(({ name }) => name), SPARE_ROLE],
  };
}

function changeOf({ pick, chance, some }, { users, roles }, field, principal) {
  // The entries that a principal knows best are those of its own roles.
  const known = [...principal.roles, ...(principal.acl.length > 0 ? [principal.name] : [])];
  if (chance(20)) return "same";
  const list = (adding) => pick([{ add: adding }, { add: adding }, { only: adding }, { drop: pick([0, 1, 2]) }]);
  const options = {
    status: () => ({ to: pick(["active", "inactive"]) }),
    password: () => "new",
    username: () => ({ to: chance(50) ? SPARE_USER : pick(users) }),
    email: () => ({ to: `${pick(users)}@example.com` }),
    externalId: () => ({ to: pick(users) }),
    defaultPolicy: () => ({ to: pick(["allow", "deny"]) }),
    level: () => ({ to: pick([100, 200, 400]) }),
    requiredLevel: () => ({ to: pick([100, 200, 400]) }),
    allowedIps: () => ({ to: pick([null, ["203.0.113.0/24"]]) }),
    validTo: () => ({ inMinutes: pick(ENDS) }),
    name: () => ({ to: chance(50) ? SPARE_ROLE : pick(roles) }),
    roleIds: () => list(some(roles, 1)),
    juniorIds: () => list(some(roles, 1)),
    acl: () => list(chance(70) ? { copyOf: pick(chance(75) ? known : roles) } : { entry: pick(ENTRIES) }),
  };
  return options[field]();
}

/** Commands have the most ways to go wrong, so they come up more often than the other doors. */
function doorFor({ pick }, action) {
  const doors = Object.keys(ACTIONS[action]);
  const favourite = ["command", "upsert"].find((door) => doors.includes(door));
  return pick([...doors, ...(favourite ? times(2, favourite) : [])]);
}

function writeOf(dice, scene, isNearEnd) {
  const { pick, chance, some } = dice;
  const { name, home } = pick(scene.cast);
  const { writes, cares, staysWithItself } = PRINCIPALS[name];
  const desired = chance(90) ? pick(ACTIONS_ON[pick(writes)]) : pick(ANY_ACTION);
  // A full record slows every later step down.
  const action = desired.endsWith(".fill") && !isNearEnd ? desired.replace("fill", "edit") : desired;
  const door = doorFor(dice, action);
  const [kind, verb] = action.split(".");
  const isOnItself = kind === "profile" || chance(staysWithItself ? 85 : 20);
  const usual = isOnItself || home === "lower" ? home : scene.place;
  const step = {
    type: "write",
    by: name,
    action,
    door,
    place: kind === "profile" || chance(88) ? usual : pick(PLACES),
    user: isOnItself ? name : pick(chance(60) ? scene.staff : scene.users),
    role: pick(cares.length > 0 && chance(50) ? cares : scene.roles),
    usesOtherAccount: chance(20),
    isReckless: isNearEnd && chance(50),
  };
  if (verb === "create" && kind !== "key" && chance(75)) Object.assign(step, { user: SPARE_USER, role: SPARE_ROLE });
  if (isCommand(door)) Object.assign(step, { minutes: pick(STAMPS), isDelayed: verb !== "fill" && chance(20) });
  if (verb === "assign") step.endsIn = chance(70) ? null : pick(ENDS);
  if (verb === "unassign" && chance(80)) step.heldRole = dice.below(6);
  if (verb === "limit") step.limit = pick([1, 1, 6000]);
  if (["user", "role"].includes(kind) && ["create", "edit"].includes(verb)) {
    // A client that reads a record and writes it back sends many fields, with few changes or none.
    const fields = fieldsAt(door, kind);
    const echoed = chance(25) ? some(fields, 6).map((field) => [field, "same"]) : [];
    const favourites = scene.fields.filter((field) => fields.includes(field));
    const chosen = favourites.length > 0 && chance(65) ? [pick(favourites)] : some(fields, pick([1, 2]));
    const changed = chosen.map((field) => [field, changeOf(dice, scene, field, PRINCIPALS[name])]);
    const password = verb === "create" && kind === "user" && chance(50) ? [["password", "new"]] : [];
    step.changes = Object.fromEntries([...echoed, ...changed, ...password]);
  }
  return step;
}

function placed({ pick }, scene, user = pick(scene.users)) {
  return { user, place: scene.cast.find(({ name }) => name === user)?.home ?? scene.place };
}

function feedOf(dice, scene, role = dice.pick(FED_ROLES)) {
  const door = dice.pick(["command", "command", "import"]);
  return { type: "feed", action: "user.assign", door, ...placed(dice, scene), role };
}

function revocationOf(dice, scene, action, target, role = dice.pick(scene.roles)) {
  const door = doorFor(dice, action);
  const isAble = ([, { actions, lacks }]) => actions.includes(action) && lacks !== `${action} by ${door}`;
  const [by] = dice.pick(Object.entries(REVOKERS).filter(isAble));
  // An HR system reports what has happened, sometimes after other writes.
  return { type: "revoke", by, action, door, ...target, role, isLate: dice.chance(30) };
}

function stepOf(dice, scene, isNearEnd) {
  const roll = dice.below(100);
  if (roll < 84) return writeOf(dice, scene, isNearEnd);
  if (roll < 89) return feedOf(dice, scene);
  if (roll < 90) return { type: "feed", action: "role.create", door: "upsert", place: scene.place, role: SPARE_ROLE };
  if (roll < 92) return { type: "feed", action: "user.reactivate", door: "rest", ...placed(dice, scene) };
  if (roll < 95) return { type: "deliver" };
  // The principals are mostly left their access until the end, or little would be accepted.
  const target = placed(dice, scene, dice.pick(dice.chance(85) ? scene.staff : scene.users));
  return revocationOf(dice, scene, dice.pick(REVOKERS.director.actions), target);
}

/** Whatever the steps have prepared shows only when a feed or a revocation meets it, so every sequence ends with those. */
function endingOf(dice, scene) {
  const feeds = FED_ROLES.filter((role) => scene.roles.includes(role)).map((role) => feedOf(dice, scene, role));
  const leavers = [...scene.cast.map(({ name }) => name), ...scene.staff].flatMap((user) => {
    const target = placed(dice, scene, user);
    const { roles, acl } = PRINCIPALS[user] ?? { roles: [dice.pick(STAFF[user].roles)], acl: [] };
    const taking = [...roles, ...(acl.length > 0 ? [user] : [])].map((role) => [
      dice.chance(85) ? "user.unassign" : "role.delete",
      role,
    ]);
    const shutting = [
      [dice.chance(85) ? "user.suspend" : "user.expire"],
      ...(dice.chance(50) ? [["user.delete"]] : []),
    ];
    const all = [...(dice.chance(75) ? taking : []), ...shutting];
    return all.map(([action, role]) => revocationOf(dice, scene, action, target, role));
  });
  return [...feeds, ...leavers, { type: "deliver" }, { type: "wait" }];
}

export function generate(seed, length) {
  const dice = diceOf(seed);
  const scene = sceneOf(dice, seed);
  const steps = [
    ...Array.from({ length }, (_, at) => stepOf(dice, scene, at > length * 0.8)),
    ...endingOf(dice, scene),
  ];
  // Taking a role that only denies revokes nothing.
  return { scene, steps: steps.filter(({ type, action, role }) => !(type === "revoke" && liftsDeny(action, role))) };
}

const liftsDeny = (action, role) => ["user.unassign", "role.delete"].includes(action) && ROLES[role]?.bars;
