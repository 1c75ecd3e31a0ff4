import fc from "fast-check";
import { RoleGraph } from "../../shared/engine/role-graph.ts";
import { USER_DEFAULTS } from "../../shared/model/user.ts";

// A small world, so that random entries and random questions often meet.
export const NOW = 1_000;
const TIMES = [NOW, 1_999, 2_000, 3_000];
export const ADDRESSES = ["203.0.113.9", "203.0.113.200", "198.51.100.1"];
export const ACTIONS = ["ReadA", "ReadB", "WriteA", "Other"];
export const VALUES = ["a.uk", "A.UK", "b.com", "ann", "bob", "b*"];
export const ROLE_COUNT = 4;

const mostly = (usual, other, weight = 3) =>
  fc.oneof({ arbitrary: fc.constant(usual), weight }, { arbitrary: other, weight: 1 });
const few = (item, maxLength, minLength = 0) => fc.array(item, { minLength, maxLength });

const permission = fc.constantFrom("ReadA", "readb", "WriteA", "Read*", "*A", "R*d*", "*");
const value = fc.constantFrom("a.uk", "*.uk", "*.UK", "b*", "*", "*.*", "${subject.username}", "${subject.email}*");
const scope = fc.record({ x: few(value, 2, 1), Y: few(value, 2, 1) }, { requiredKeys: [], noNullPrototype: true });

const entry = fc.record({
  permissions: few(permission, 2, 1),
  scope: mostly({}, scope, 1),
  effect: mostly("allow", fc.constant("deny")),
  ignoreCase: mostly(false, fc.constant(true)),
  required: mostly([], fc.constantFrom(["X"], ["y"]), 9),
});
export const acl = few(entry, 3);

export const allowedIps = mostly(
  null,
  fc.constantFrom([], ["203.0.113.0/24"], ["203.0.113.0/25"], ["203.0.113.9", "198.51.100.1"]),
  5,
);
export const level = mostly(200, fc.constantFrom(100, 400, 500));
export const end = mostly(null, fc.constantFrom(500, 2_000, 3_000), 6);
const start = mostly(null, fc.constantFrom(500, 2_000), 8);

/** One number names a deleted role. */
const roleNumber = fc.integer({ min: 0, max: ROLE_COUNT });
const assignments = fc.uniqueArray(fc.record({ role: roleNumber, validFrom: start, validTo: end }), {
  maxLength: 3,
  selector: ({ role }) => role,
});

export const USER_FIELDS = {
  username: fc.constantFrom("ann", "bob", "b*"),
  email: fc.constantFrom(null, "a.", "b.c"),
  status: mostly("active", fc.constant("inactive"), 9),
  level,
  validFrom: start,
  validTo: end,
  allowedIps,
  permissions: mostly([], few(permission, 2)),
  acl,
  defaultPolicy: mostly("deny", fc.constant("allow"), 5),
  assignments,
};
export const user = fc.record(USER_FIELDS).map((fields) => ({ ...USER_DEFAULTS, id: "u", ...fields }));

/** Juniors have higher numbers than their seniors, so there is no loop. */
export const roleFields = (number) => ({
  acl,
  allowedIps,
  requiredLevel: mostly(100, level),
  juniors: fc.uniqueArray(fc.integer({ min: number + 1, max: ROLE_COUNT }), { maxLength: 2 }),
});
export const roles = fc.tuple(
  ...Array.from({ length: ROLE_COUNT }, (_, number) =>
    fc.record(roleFields(number)).map((fields) => ({ number, id: `r${number}`, name: `r${number}`, ...fields })),
  ),
);
export const graphOf = (list) => new RoleGraph((number) => list[number]);

/** New values for one or two of `fields`. */
export const someOf = (fields) =>
  fc
    .subarray(Object.keys(fields), { minLength: 1, maxLength: 2 })
    .chain((names) => fc.record(Object.fromEntries(names.map((name) => [name, fields[name]]))));

const parameter = fc.oneof(fc.constant(undefined), fc.constantFrom(...VALUES), few(fc.constantFrom(...VALUES), 2));
export const question = fc.record({
  action: fc.constantFrom(...ACTIONS, "READA"),
  parameters: fc.record({ X: parameter, y: parameter }),
  address: fc.constantFrom(undefined, ...ADDRESSES),
  time: fc.constantFrom(499, 500, ...TIMES),
});
