import { BlockList } from "node:net";

// The rules of docs/reference/access-rules.md, written as plainly as they can be. It shares no code with the engine.

const literal = (text) => text.replace(/[^\w]/g, "\\$&");

function fits(pattern, text, ignoreCase, user) {
  if (pattern.includes("${subject.email}") && user.email === null) return false;
  const source = pattern.replace(/\$\{subject\.(\w+)\}|./gs, (piece, field) =>
    field ? literal(user[field]) : piece === "*" ? ".*" : literal(piece),
  );
  return new RegExp(`^${source}$`, ignoreCase ? "is" : "s").test(text);
}

function admitted(list, address) {
  if (!list?.length) return true;
  const networks = new BlockList();
  for (const [host, length = 32] of list.map((text) => text.split("/"))) networks.addSubnet(host, Number(length));
  return address !== undefined && networks.check(address);
}

const current = ({ validFrom, validTo }, time) => time >= (validFrom ?? -Infinity) && time < (validTo ?? Infinity);

/** Gives `allowed`, the step that decided, and every entry that could have. */
export function referenceDecision(user, roles, { action, parameters, address, time }) {
  if (user.status !== "active" || !current(user, time) || !admitted(user.allowedIps, address)) {
    return { allowed: false, step: 1, entries: [] };
  }

  const withJuniors = (number) => (roles[number] ? [roles[number], ...roles[number].juniors.flatMap(withJuniors)] : []);
  const own = [{ permissions: user.permissions, scope: {} }, ...user.acl];
  const assigned = user.assignments.filter((each) => current(each, time)).map(({ role }) => withJuniors(role));
  const open = assigned.filter(
    (group) => user.level >= group[0]?.requiredLevel && group.every((role) => admitted(role.allowedIps, address)),
  );
  const entriesOf = (groups) =>
    [...own, ...groups.flat().flatMap((role) => role.acl)].filter((entry) =>
      entry.permissions.some((permission) => fits(permission, action, true, user)),
    );

  const valuesOf = (name) =>
    Object.entries(parameters).flatMap(([key, value]) =>
      key.toLowerCase() === name.toLowerCase() ? (value ?? []) : [],
    );
  const inScope = (entry, quantifier) =>
    Object.entries(entry.scope).every(
      ([name, patterns]) =>
        valuesOf(name).length > 0 &&
        valuesOf(name)[quantifier]((value) => patterns.some((pattern) => fits(pattern, value, entry.ignoreCase, user))),
    );

  const refusing = entriesOf(assigned).filter(
    (entry) =>
      (entry.effect === "deny" && inScope(entry, "some")) ||
      entry.required?.some((name) => valuesOf(name).length === 0),
  );
  if (refusing.length > 0) return { allowed: false, step: 2, entries: refusing };
  const allowing = entriesOf(open).filter((entry) => entry.effect !== "deny" && inScope(entry, "every"));
  if (allowing.length > 0) return { allowed: true, step: 3, entries: allowing };
  return { allowed: user.defaultPolicy === "allow", step: 4, entries: [] };
}
