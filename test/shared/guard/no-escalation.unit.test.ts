import fc from "fast-check";
import { decide } from "../../../shared/engine/decide.ts";
import { toRequest } from "../../../shared/engine/request.ts";
import { toKeySubject, toSubject } from "../../../shared/engine/subject.ts";
import { guardApiKey } from "../../../shared/guard/api-key.ts";
import { GuardError } from "../../../shared/guard/refusal.ts";
import { changesAccess, changesSeniors, guardRole } from "../../../shared/guard/role.ts";
import { guardUser } from "../../../shared/guard/user.ts";
import { admits, parseAddress, toAddressList } from "../../../shared/model/address.ts";
import { USER_DEFAULTS } from "../../../shared/model/user.ts";
import * as any from "../../support/arbitraries.ts";

const { NOW } = any;
const HERE = parseAddress(any.ADDRESSES[0]);
const RUNS = 2_000;

/** Every request of the small world, from now on. */
const REQUESTS = any.ACTIONS.flatMap((action) =>
  [undefined, "a.uk", "A.UK", "ann", "bob", ["a.uk", "b.com"]].flatMap((x) =>
    [undefined, "a.uk", "bob"].flatMap((y) =>
      any.ADDRESSES.flatMap((address) =>
        [NOW, 2_000, 3_000].map((time) =>
          toRequest({ action, parameters: Object.entries({ x, y }), address: parseAddress(address), time }),
        ),
      ),
    ),
  ),
);

const NOBODY = () => false;

/** What can be done as `user`, through `key` if there is one. */
function abilityOf(user, graph, key) {
  const subjects = [toSubject(user, graph), ...(key?.acl ? [toKeySubject(user, key.acl)] : [])];
  const addresses = toAddressList(key?.allowedIps ?? null);
  return (request) =>
    request.time < (key?.expiresAt ?? Infinity) &&
    admits(addresses, request.address) &&
    subjects.every((subject) => decide(subject, request).allowed);
}

const key = fc.record({ acl: fc.option(any.acl, { freq: 2 }), allowedIps: any.allowedIps, expiresAt: any.end });
/** A key's expiry and addresses bind only the credentials that it hands out. */
const lasting = (each) => each && { acl: each.acl };

/** Callers hold more than others, or the guard would refuse nearly every write. */
const caller = fc.record({
  user: fc.tuple(any.user, fc.constantFrom([], ["Read*"], ["*"], ["*"])).map(([user, permissions]) => ({
    ...user,
    permissions,
    status: "active",
    validFrom: null,
    validTo: user.validTo > NOW ? user.validTo : null,
  })),
  key: fc.oneof({ arbitrary: fc.constant(undefined), weight: 2 }, { arbitrary: key, weight: 1 }),
});

const grantorOf = ({ user, key }, graph) => ({
  subject: toSubject(user, graph),
  key,
  address: HERE,
  now: NOW,
  organizations: { own: "root", actedIn: "root" },
});

/**
 * `describeWrite` gives the guard's call, what the caller can do, and each target's abilities before and after.
 * The counts show that the property was put to the test from both sides.
 */
function expectNoEscalation(seed, arbitraries, describeWrite) {
  const counts = { refused: 0, gainsFromLimitedCallers: 0 };
  const property = fc.property(fc.record({ caller, roles: any.roles, ...arbitraries }), (world) => {
    const { guard, callerCan, targets } = describeWrite(world, any.graphOf(world.roles));
    try {
      guard();
    } catch (error) {
      if (!(error instanceof GuardError)) throw error;
      counts.refused++;
      return;
    }
    const gains = targets.flatMap(([before, after]) => REQUESTS.filter((each) => after(each) && !before(each)));
    if (gains.length > 0 && !REQUESTS.every(callerCan)) counts.gainsFromLimitedCallers++;
    expect(gains.find((request) => !callerCan(request))).toBeUndefined();
  });
  fc.assert(property, { seed, numRuns: RUNS });
  expect(counts.refused).toBeGreaterThan(RUNS / 10);
  expect(counts.gainsFromLimitedCallers).toBeGreaterThan(RUNS / 200);
}

test("no accepted write to a user lets the user do what the caller cannot", () => {
  const write = {
    before: fc.option(any.user, { nil: undefined }),
    fresh: any.user,
    changes: any.someOf(any.USER_FIELDS),
    changesCredentials: fc.constantFrom(false, false, true),
  };
  expectNoEscalation(3, write, ({ caller, before, fresh, changes, changesCredentials }, roles) => {
    const after = { ...(before ?? fresh), ...changes };
    return {
      guard: () => guardUser(grantorOf(caller, roles), { before, after, changesCredentials, roles, parameters: [] }),
      callerCan: abilityOf(caller.user, roles, changesCredentials ? caller.key : lasting(caller.key)),
      // Whoever sets a password can act as the user, and so gains all that the user has.
      targets: [[before && !changesCredentials ? abilityOf(before, roles) : NOBODY, abilityOf(after, roles)]],
    };
  });
});

test("no accepted write to a role lets any holder, of it or of a senior, do what the caller cannot", () => {
  const edit = fc
    .integer({ min: 0, max: any.ROLE_COUNT - 1 })
    .chain((number) => fc.tuple(fc.constant(number), fc.option(any.someOf(any.roleFields(number)))));
  expectNoEscalation(4, { edit, other: any.user }, ({ caller, roles, edit: [number, changes], other }, before) => {
    const after = before.with(number, changes ? { ...roles[number], ...changes } : undefined);
    const change = { number, before, after };
    const seniors = roles
      .map((role) => role.number)
      .filter((each) => each !== number && before.closure(each).members.some(({ role }) => role.number === number));
    const holders = [number, ...seniors].flatMap((role) =>
      ["deny", "allow"].map((defaultPolicy) => ({
        ...USER_DEFAULTS,
        username: "ann",
        defaultPolicy,
        assignments: [{ role, validFrom: null, validTo: null }],
      })),
    );
    return {
      guard: () =>
        changesAccess(change) && guardRole(grantorOf(caller, before), change, changesSeniors(change) ? seniors : []),
      callerCan: abilityOf(caller.user, before, lasting(caller.key)),
      targets: [...holders, other, caller.user].map((holder) => [abilityOf(holder, before), abilityOf(holder, after)]),
    };
  });
});

test("no accepted write to a key lets the key do what the caller cannot", () => {
  const write = { other: fc.option(any.user, { freq: 2 }), before: fc.option(key, { nil: undefined }), after: key };
  expectNoEscalation(5, write, ({ caller, other, before, after }, roles) => {
    const owner = other ?? caller.user;
    const change = { owner: toSubject(owner, roles), ownedByCaller: !other, before, after };
    return {
      guard: () => guardApiKey(grantorOf(caller, roles), change),
      callerCan: abilityOf(caller.user, roles, caller.key),
      targets: [[before ? abilityOf(owner, roles, before) : NOBODY, abilityOf(owner, roles, after)]],
    };
  });
});
