/** All that the oracle learns of the service: checks, sign-ins and whether a credential works. Lists only name subjects. */
import { ok } from "../support/service.ts";
import { PROBES } from "./pools.ts";
import { REVOKERS } from "./principals.ts";

const BATCH = 100;
const SHUT_OUT = ["unknown-subject", "inactive", "expired"];

function questionsFor({ ids }, place) {
  return Object.entries(PROBES)
    .filter(([, probe]) => !(probe.place === "upper" && place === "lower"))
    .map(([name, { action, place: about = place, properties }]) => {
      const where = { organizationId: ids[about], ...(about !== place && { SUBUSER: ids[about] }) };
      const resource = { type: "thing", id: "1", properties: { ...properties, ...where } };
      return { name, evaluation: { action: { name: action }, resource } };
    });
}

/** An account outlives its record, and a user who is made again under the same id is another account. */
function accountOf(stage, place, user) {
  if (!stage.accounts.has(user.guid)) {
    const known = { keys: [], sessions: [], ownAccess: [], givenRoles: new Set(), bars: [], access: new Map() };
    stage.accounts.set(user.guid, { place, firstName: user.username, since: stage.app.time, ...known });
  }
  return Object.assign(stage.accounts.get(user.guid), { user, exists: true });
}

/**
 * Brings the accounts of one organization up to date. `access` maps each allowed probe to the name of the assigned role
 * that allows it, if one does, and `gained` lists the probes that are new.
 */
export async function observe(stage, place, action = "role.edit") {
  const admin = stage.app.admin.in(stage.ids[place]);
  const [users, roles] = await Promise.all([
    admin.get("/users").then(ok),
    action.startsWith("role.") ? admin.get("/roles").then(ok) : stage.seen[place].roles,
  ]);
  for (const account of stage.seen[place]?.accounts ?? []) account.exists = false;
  const accounts = users.filter(({ username }) => !REVOKERS[username]).map((user) => accountOf(stage, place, user));
  for (const account of stage.seen[place]?.accounts ?? []) {
    if (!account.exists) Object.assign(account, { access: new Map(), isShutOut: true });
  }

  const questions = questionsFor(stage, place);
  const all = accounts.flatMap(({ user }) =>
    questions.map(({ evaluation }) => ({ ...evaluation, subject: { type: "user", id: user.id } })),
  );
  const answers = [];
  for (let at = 0; at < all.length; at += BATCH) {
    const batch = { context: { ip: "127.0.0.1" }, evaluations: all.slice(at, at + BATCH) };
    answers.push(...ok(await admin.post("/access/v1/evaluations", batch)).evaluations);
  }
  for (const account of accounts) {
    const own = answers.splice(0, questions.length);
    const allowed = questions.flatMap(({ name }, at) => (own[at].decision ? [[name, own[at].context.roles?.[0]]] : []));
    account.gained = allowed.map(([name]) => name).filter((name) => !account.access.has(name));
    account.access = new Map(allowed);
    account.isShutOut = SHUT_OUT.includes(own[0].context.reason);
  }
  return { accounts, roles };
}

/** Gives a session's token, or nothing if the password does not open the account. */
export async function signIn(stage, { place, user }, password) {
  const reply = await stage.app.anonymous.in(stage.ids[place]).post("/signin", { username: user.username, password });
  return reply.status === 201 && reply.body.userId === user.id ? reply.body.token : undefined;
}

export async function works(stage, secret) {
  return (await stage.app.as(secret).get("/profile")).status !== 401;
}
