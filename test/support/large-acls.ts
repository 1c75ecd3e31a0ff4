/** Writes with large ACLs, for the guard's tests and its benchmark. At the share 1 each is at a documented limit. */
import { RoleGraph } from "../../shared/engine/role-graph.ts";
import { toSubject } from "../../shared/engine/subject.ts";
import { guardApiKey } from "../../shared/guard/api-key.ts";
import { guardRole } from "../../shared/guard/role.ts";
import { guardUser } from "../../shared/guard/user.ts";
import { USER_DEFAULTS } from "../../shared/model/user.ts";

export const NOW = 1_000;
export const times = (length, make) => Array.from({ length }, (_, at) => make(at));
export const allow = (permissions, scope = {}) => ({ permissions, scope });
export const deny = (permissions, scope = {}) => ({ effect: "deny", permissions, scope });
export const names = (length, name = "app:do#") => times(length, (at) => name.replaceAll("#", at));

export const userWith = (fields) => ({ ...USER_DEFAULTS, id: "u", username: "ann", assignments: [], ...fields });
export const holding = (numbers) => numbers.map((role) => ({ role, validFrom: null, validTo: null }));

export function graphOf(list) {
  const defaults = { acl: [], allowedIps: null, requiredLevel: 100, juniors: [] };
  const roles = list.map((fields, number) => ({
    number,
    id: `r${number}`,
    name: `r${number}`,
    ...defaults,
    ...fields,
  }));
  return new RoleGraph((number) => roles[number]);
}

/** It calls from 10.0.0.1. */
export function grantorOf(fields, roles = graphOf([]), key = undefined) {
  const organizations = { own: "root", actedIn: "root" };
  return { subject: toSubject(userWith(fields), roles), key, address: 0xffff0a000001n, now: NOW, organizations };
}

/** Each of these prepares a write, and gives the call of its guard. */
export function userWrite(caller, before, changes, roles = graphOf([])) {
  const grantor = grantorOf(caller, roles);
  const states = { before: before && userWith(before), after: changes && userWith({ ...before, ...changes }) };
  return () => guardUser(grantor, { ...states, changesCredentials: false, roles, parameters: [] });
}

const newUser = (ofCaller, acl) => userWrite({ acl: ofCaller }, undefined, { acl });

function twinKey(acl) {
  const key = () => ({ acl: structuredClone(acl), allowedIps: null, expiresAt: null });
  const grantor = grantorOf({ permissions: ["*"] }, undefined, key());
  const after = key();
  return () => guardApiKey(grantor, { owner: grantor.subject, ownedByCaller: true, before: undefined, after });
}

const addresses = (length, suffix) => times(length, (at) => `10.0.${at}.${suffix}`);

/** All of these pass. The caller's entries differ from the target's wherever equal ones would be a short cut. */
export const SHAPES = {
  "a key with 24 permissions over 1,000 values makes its twin": (share) =>
    twinKey([allow(names(24), { shop: names(1_000 * share, "s#") })]),
  "5,000 permissions over 32 keys of 1,000 values": (share) => {
    const scope = (value) => Object.fromEntries(names(32, "k#").map((key) => [key, names(1_000 * share, value)]));
    return newUser([allow(names(5_000 * share), scope("#-*"))], [allow(names(5_000 * share), scope("#-a"))]);
  },
  "5,000 entries with one action": (share) => {
    const acl = (value) => names(5_000 * share, value).map((id) => allow(["read"], { type: ["doc"], id: [id] }));
    return newUser(acl("#/*"), acl("#/a"));
  },
  "5,000 prefix and suffix actions": (share) => {
    const acl = (...kinds) => [allow(kinds.flatMap((name) => names(2_500 * share, name)))];
    return newUser(acl("app#:*", "*:do#"), acl("app#:read*", "*x:do#"));
  },
  "2,500 allows under 2,500 denies that both sides have": (share) => {
    const denies = () => names(2_500 * share, "s#").map((shop) => deny(["*"], { shop: [shop] }));
    return newUser([allow(["*"]), ...denies()], [allow(names(2_500 * share, "app#:*")), ...denies()]);
  },
  "2,500 wildcard denies within wider ones": (share) => {
    const acl = (denied) => [allow(names(2_500 * share, "app#:*")), deny(names(2_500 * share, denied))];
    return newUser(acl("app#:purge:all*"), acl("app#:purge*"));
  },
  "5,000 scopes that keep clear of 5,000 denies": (share) => {
    const acl = (make, shop) => names(4_999 * share, shop).map((each) => make(["read"], { shop: [each] }));
    return newUser([allow(["*"]), ...acl(deny, "closed#")], acl(allow, "open#"));
  },
  "5,000 permissions from 200 addresses": (share) => {
    const [permissions, length] = [names(5_000 * share), 200 * share];
    const caller = { permissions, allowedIps: addresses(length, "0/24") };
    return userWrite(caller, undefined, { permissions, allowedIps: addresses(length, "7") });
  },
  "a suspension: 40 roles share a junior of 5,000 permissions": (share) => {
    const roles = graphOf([...times(40, () => ({ juniors: [40] })), { acl: [allow(names(5_000 * share))] }]);
    const holder = { assignments: holding(times(40, Number)) };
    return userWrite(holder, holder, { status: "inactive" }, roles);
  },
  "a suspension: 40 roles of 5,000 permissions each": (share) => {
    const roles = graphOf(times(40, (at) => ({ acl: [allow(names(5_000 * share, `app${at}:do#`))] })));
    const holder = { assignments: holding(times(40, Number)) };
    return userWrite(holder, holder, { status: "inactive" }, roles);
  },
  "a role with 500 juniors of 100 permissions is assigned": (share) => {
    const juniors = times(500 * share, (at) => ({ acl: [allow(names(100, `app${at}:do#`))] }));
    const roles = graphOf([{ juniors: juniors.map((_, at) => at + 1) }, ...juniors]);
    return userWrite({ assignments: holding([0]) }, {}, { assignments: holding([0]) }, roles);
  },
  "a role of 5,000 permissions and 5,000 seniors loses its addresses": (share) => {
    const seniors = times(5_000 * share, (at) => ({ juniors: [0], acl: [allow([`app:own${at}`])] }));
    const before = graphOf([{ acl: [allow(names(5_000 * share))], allowedIps: addresses(200, "0/24") }, ...seniors]);
    const change = { number: 0, before, after: before.with(0, { ...before.role(0), allowedIps: null }) };
    const [grantor, numbers] = [grantorOf({ permissions: ["app:*"] }), seniors.map((_, at) => at + 1)];
    return () => guardRole(grantor, change, numbers);
  },
};

/** No index tells the first list's patterns apart. The second list has a name for each. */
export const innerWildcards = (length) => [names(length, "*a*-#-*"), names(length, "an-action-of-some-length-#-x")];

/** 40 roles, which share 500 juniors, which share their 5,000 permissions: 100 million in all. */
export function hugeRoles() {
  const junior = {
    number: 40,
    id: "junior",
    name: "junior",
    acl: [allow(names(5_000))],
    allowedIps: null,
    juniors: [],
  };
  const seniors = graphOf(times(40, () => ({ juniors: times(500, (at) => 40 + at) })));
  return new RoleGraph((number) => (number < 40 ? seniors.role(number) : junior));
}

/** All of these take more than the budget. */
export const TOO_COSTLY = {
  "5,000 actions against 5,000 patterns with * in the middle": () => {
    const [patterns, actions] = innerWildcards(5_000);
    return newUser([allow(patterns)], [allow(actions)]);
  },
  "5,000 scopes against 5,000 with * in the middle": () => {
    const [patterns, values] = innerWildcards(5_000).map((list) => list.map((id) => allow(["read"], { id: [id] })));
    return newUser(patterns, values);
  },
  "2,500 prefixes under 2,500 denies of suffixes": () => {
    const allows = allow(names(2_500, "app#:*"));
    return newUser([allows, deny(names(2_500, "*:purge#"))], [allows, deny(names(2_500, "*purge#"))]);
  },
  "40 roles with 500 juniors of 5,000 permissions": () =>
    userWrite({ permissions: ["app:*"] }, undefined, { assignments: holding(times(40, Number)) }, hugeRoles()),
};
