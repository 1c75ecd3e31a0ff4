/**
 * Each action at each door that has it. A write has a `user` or a `role` as last seen (or just a name and an id, if there
 * is none), and `values` under their REST names. Every door gives `{ isAccepted, said, body }`.
 */
import { hexonetClient } from "../support/hexonet.ts";
import { GROUP, scimClient, USER } from "../support/scim.ts";
import { tier3Client } from "../support/tier3.ts";

const byStatus = ({ status, body }) => ({
  isAccepted: status < 300,
  said: status < 300 ? `${status}` : `${status} ${body?.detail}`,
  body,
});
const http = ({ stage, credential, organizationId }) => stage.app.as(credential).in(organizationId);

const rest = (method, path, body) => async (write) =>
  byStatus(await http(write).send(method, path(write), body?.(write)));
const userPath = ({ user }) => `/users/${user.id}`;
const rolePath = ({ role }) => `/roles/${role.id}`;
const valuesOf = ({ values }) => values;

/** PUT clears what it is not sent, and refuses the window of a role that is not held. */
function wholeUser({ user, values }) {
  const whole = { ...user, ...values };
  const windows = Object.entries(whole.roleWindows ?? {}).filter(([id]) => whole.roleIds?.includes(id));
  return { ...whole, roleWindows: Object.fromEntries(windows) };
}

const scim = (call) => async (write) =>
  byStatus(await call(scimClient(write.stage.app.url, write.credential, write.organizationId), write));
const toScim = ({ username, status, password, externalId }) => ({
  userName: username,
  active: status && status === "active",
  password,
  externalId,
});

const hexonet = (name) => async (write) => {
  const { stage, credential, organizationId, user, values = {} } = write;
  const rules = values.acl?.flatMap(({ permissions, scope, effect = "allow" }) => {
    const conditions = Object.entries(scope).map(([key, [value]]) => `${key}=${value}`);
    return permissions.map((permission) => `${permission}[${conditions[0] ?? ""}]:${effect.toUpperCase()}`);
  });
  const { code, description } = await hexonetClient(stage.app.url, credential).call(name, {
    ROLEID: user.username,
    SUBUSER: organizationId,
    STATUS: values.status?.toUpperCase(),
    DEFAULTPOLICY: values.defaultPolicy?.toUpperCase(),
    PASSWORD: values.password,
    ACL: rules?.length === 0 ? [""] : rules,
  });
  return { isAccepted: code === 200, said: `${code} ${description}` };
};

const tier3 = (name) => async (write) => {
  const fields = { AccountAlias: write.organizationId, UserName: write.user.username };
  const { Success, StatusCode, Message } = await tier3Client(write.stage.app.url, write.credential).call(name, fields);
  return { isAccepted: Success, said: `${StatusCode} ${Message}` };
};

/** One that is left in the queue also gives `resume`, which delivers it and gives the next outcome. */
const command = (type, data) => async (write) => {
  const { stage, organizationId, time, isDelayed } = write;
  const envelope = { id: stage.nextName("command"), type, time: new Date(time).toISOString(), data: data(write) };
  const outcomeOf = async (deliverAgain) => {
    const { status, reason } = (await stage.app.admin.in(organizationId).get(`/provisioning-events/${envelope.id}`))
      .body;
    const resume = deliverAgain && (async () => outcomeOf(await deliverAgain()));
    return { isAccepted: status === "applied", said: `${status} ${reason ?? ""}`.trim(), resume };
  };
  const { reply, deliverAgain } = await stage.queue.through(
    () => http(write).post("/provisioning-events", envelope),
    isDelayed,
  );
  return reply.status === 202 ? outcomeOf(deliverAgain) : byStatus(reply);
};

const file = (row) => async (write) => {
  const { stage, organizationId } = write;
  const { reply } = await stage.queue.through(() =>
    http(write).post("/imports", `${JSON.stringify(row(write))}\n`, { "content-type": "application/octet-stream" }),
  );
  if (reply.status !== 202) return byStatus(reply);
  const { status, reason, errors } = (await stage.app.admin.in(organizationId).get(`/imports/${reply.body.id}`)).body;
  return { isAccepted: status === "done" && errors.length === 0, said: errors[0]?.cause ?? reason ?? status };
};

const userRow = ({ user, values }) => ({ ...values, username: user.username });
const roleRow = ({ role, values }) => ({ ...values, name: role.name });
const nameOnly = ({ user }) => ({ username: user.username });

/** Commands and files name roles, where REST has ids. */
function withRoleNames(write) {
  const { roleIds, roleWindows, ...row } = userRow(write);
  return { ...row, roles: write.roleNames };
}

const EDIT_USER = {
  rest: rest("PUT", userPath, wholeUser),
  patch: rest("PATCH", userPath, valuesOf),
  upsert: command("user.upsert", withRoleNames),
  import: file(withRoleNames),
};
const SCIM_EDIT = scim((client, { user, values }) =>
  client.patch(`/Users/${user.id}`, { op: "replace", value: toScim(values) }),
);

export const ACTIONS = {
  "user.create": {
    rest: rest("POST", () => "/users", userRow),
    scim: scim((client, write) => client.post("/Users", { schemas: [USER], ...toScim(userRow(write)) })),
    upsert: EDIT_USER.upsert,
    import: EDIT_USER.import,
    hexonet: hexonet("CreateRoleUser"),
  },
  "user.edit": { ...EDIT_USER, scim: SCIM_EDIT, hexonet: hexonet("UpdateRoleUser") },
  "user.suspend": {
    ...EDIT_USER,
    scim: SCIM_EDIT,
    command: command("user.deactivate", nameOnly),
    hexonet: hexonet("UpdateRoleUser"),
    tier3: tier3("SuspendUser"),
  },
  "user.reactivate": { ...EDIT_USER, scim: SCIM_EDIT, tier3: tier3("UnsuspendUser") },
  "user.expire": EDIT_USER,
  "user.delete": {
    rest: rest("DELETE", userPath),
    scim: scim((client, { user }) => client.delete(`/Users/${user.id}`)),
    command: command("user.delete", nameOnly),
    hexonet: hexonet("DeleteRoleUser"),
    tier3: tier3("DeleteUser"),
  },
  "user.assign": {
    ...EDIT_USER,
    scim: scim((client, { user, role }) => client.addMembers(role.id, user.id)),
    command: command("role.assign", ({ user, role, values }) => ({
      username: user.username,
      role: role.name,
      ...values.roleWindows?.[role.id],
    })),
  },
  "user.unassign": {
    ...EDIT_USER,
    scim: scim((client, { user, role }) => client.removeMembers(role.id, user.id)),
    command: command("role.unassign", ({ user, role }) => ({ username: user.username, role: role.name })),
  },
  "user.fill": { rest: EDIT_USER.rest, upsert: EDIT_USER.upsert, import: EDIT_USER.import },
  "role.create": {
    rest: rest(
      "POST",
      () => "/roles",
      (write) => ({ acl: [], ...roleRow(write) }),
    ),
    scim: scim((client, { role }) => client.post("/Groups", { schemas: [GROUP], displayName: role.name })),
    upsert: command("role.upsert", roleRow),
  },
  "role.edit": {
    rest: rest("PUT", rolePath, ({ role, values }) => ({ acl: [], ...role, ...values })),
    patch: rest("PATCH", rolePath, valuesOf),
    scim: scim((client, { role, values }) =>
      client.patch(`/Groups/${role.id}`, { op: "replace", path: "displayName", value: values.name }),
    ),
    upsert: command("role.upsert", roleRow),
    import: file((write) => ({ type: "role", ...roleRow(write) })),
  },
  "role.delete": {
    rest: rest("DELETE", rolePath),
    scim: scim((client, { role }) => client.delete(`/Groups/${role.id}`)),
    command: command("role.delete", ({ role }) => ({ name: role.name })),
  },
  "key.create": {
    rest: rest(
      "POST",
      () => "/api-keys",
      ({ user }) => ({ description: "made in a sequence", userId: user.id }),
    ),
  },
  "key.delete": { rest: rest("DELETE", ({ keyId }) => `/api-keys/${keyId}`) },
  "password.reset": { rest: rest("POST", (write) => `${userPath(write)}/password-reset`, valuesOf) },
  "profile.edit": { rest: rest("PUT", () => "/profile", valuesOf) },
  "profile.fill": { rest: rest("PUT", () => "/profile", valuesOf) },
  "organization.limit": {
    rest: async ({ stage, credential, organizationId, values }) =>
      byStatus(await stage.app.as(credential).put(`/organizations/${organizationId}`, { name: "Example", ...values })),
  },
};

/** The doors that take a time stamp: `command` has a type for just this action. */
export const isCommand = (door) => door === "command" || door === "upsert";

const USER_FIELDS = ["status", "roleIds", "roleIds", "acl", "acl", "password", "defaultPolicy", "validTo", "level"];
const MORE_USER_FIELDS = ["email", "externalId", "allowedIps"];
const ROLE_FIELDS = ["acl", "acl", "juniorIds", "requiredLevel"];

/** The fields that a door can write. Those that are listed twice are chosen more often. */
export function fieldsAt(door, kind) {
  const findsByName = door === "upsert" || door === "import";
  if (kind === "role") return door === "scim" ? ["name"] : [...ROLE_FIELDS, ...(findsByName ? [] : ["name", "name"])];
  if (door === "scim") return ["status", "username", "password", "externalId"];
  if (door === "hexonet") return ["status", "acl", "password", "defaultPolicy"];
  return [...USER_FIELDS, ...MORE_USER_FIELDS, ...(findsByName ? [] : ["username", "username"])];
}
