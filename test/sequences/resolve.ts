/** Turns a step into a write, by what the directory holds at that moment. */
import { MINUTE } from "./pools.ts";
import { firstRole, userIdOf } from "./stage.ts";

/** A step names a record as it was first called, and follows it through renames. Failing that, whoever has the name. */
function findAccount(stage, { place, user: name }) {
  const { accounts } = stage.seen[place];
  return accounts.find(({ user }) => user.id === userIdOf(name)) ?? accounts.find(({ user }) => user.username === name);
}

function findRole(stage, place, name) {
  const { roles } = stage.seen[place];
  return roles.find(({ id }) => id === firstRole(name).id) ?? roles.find((role) => role.name === name);
}

/** With `heldRole`, the step means one of the roles that its user holds, if there are any. */
function heldRoleIn(stage, step) {
  const held = step.heldRole === undefined ? [] : (findAccount(stage, step)?.user.roleIds ?? []);
  const id = held[step.heldRole % held.length];
  return stage.seen[step.place].roles.find((role) => role.id === id);
}

function changedList(present = [], { add, only, drop }, itemsOf) {
  if (only) return itemsOf(only);
  if (add) return [...new Set([...present, ...itemsOf(add)])];
  return present.filter((_, at) => at !== drop % present.length);
}

export function resolve(stage, step) {
  const { action, place, changes = {} } = step;
  const now = stage.app.time;
  const timeIn = (minutes) => (minutes === null ? null : new Date(now + minutes * MINUTE).toISOString());
  const roleOf = (name) => findRole(stage, place, name) ?? { id: firstRole(name).id, name };
  const account = action === "user.create" ? undefined : findAccount(stage, step);
  const user = account?.user ?? { id: userIdOf(step.user), username: step.user };
  const role = action === "role.create" ? { name: step.role } : (heldRoleIn(stage, step) ?? roleOf(step.role));
  const record = action.startsWith("role.") ? role : user;

  const valueFor = (field, change) => {
    // Only its owner knows the present password.
    const isOwn = account !== undefined && account === stage.actors[step.by]?.account;
    if (field === "password") return change === "same" && isOwn ? account.password : stage.nextName("password");
    if (change === "same") return record[field];
    if ("to" in change) return change.to;
    if ("inMinutes" in change) return timeIn(change.inMinutes);
    if (field === "acl") {
      return changedList(record.acl, change, ({ entry, copyOf }) => (entry ? [entry] : (roleOf(copyOf).acl ?? [])));
    }
    return changedList(record[field], change, (names) => names.map((name) => roleOf(name).id));
  };

  const others = (user.roleIds ?? []).filter((id) => id !== role.id);
  const fixed = {
    "user.suspend": () => ({ status: "inactive" }),
    "user.reactivate": () => ({ status: "active", ...(user.validTo && { validTo: null }) }),
    "user.expire": () => ({ validTo: timeIn(-60) }),
    "user.unassign": () => ({ roleIds: others }),
    "user.assign": () => ({
      roleIds: [...others, role.id],
      ...(step.endsIn && { roleWindows: { [role.id]: { validFrom: null, validTo: timeIn(step.endsIn) } } }),
    }),
    "password.reset": () => ({ password: stage.nextName("password") }),
    "profile.edit": () => ({ preferences: { theme: stage.nextName("theme") } }),
    "organization.limit": () => ({ writesPerMinute: step.limit }),
  };
  const values =
    fixed[action]?.() ??
    Object.fromEntries(Object.entries(changes).map(([field, change]) => [field, valueFor(field, change)]));
  const nameOf = (id) => stage.seen[place].roles.find((each) => each.id === id)?.name ?? id;
  return {
    stage,
    organizationId: stage.ids[place],
    account,
    user,
    role,
    values,
    roleNames: values.roleIds?.map(nameOf),
    time: now + (step.minutes ?? 0) * MINUTE,
    isDelayed: step.isDelayed,
  };
}

/** Whether a principal would take from itself what it writes with, after which its other steps would all be refused. */
export function disarms({ name, account: own, acl, roles }, { action, place }, { account, role, values }) {
  const tool = firstRole(acl.length > 0 ? name : roles[0]).id;
  if (action === "organization.limit") return place === own.place && values.writesPerMinute === 1;
  if (action.startsWith("role.")) {
    const isEmptied =
      action === "role.delete" ||
      values.acl?.some(({ permissions }) => `${permissions}` === `${acl[0]?.permissions}`) === false;
    return place === own.place && role.id === tool && isEmptied;
  }
  const { status, validTo, allowedIps, roleIds } = values;
  const isShutOut = action === "user.delete" || status === "inactive" || validTo || allowedIps;
  return account === own && Boolean(isShutOut || roleIds?.includes(tool) === false);
}
