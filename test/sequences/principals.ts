/**
 * The limited principals, each with its ceiling in probes. These are written out, and never computed from an ACL.
 *
 * - `acl` is a role of the principal's name, which `gives` those probes. It holds `roles` too.
 * - `handsOut`: what one write of its own can give to an account. `takesOver`: what else it may reach by a reset.
 * - `writes`, `cares`: the kinds of write and the roles that it mostly tries. They steer the generator, not the oracle.
 * - `staysWithItself`: it can change no account but its own.
 * - `rivalsFeeds`: it may shut out users whom a feed may, so a feed's command can yield to a newer one of its own.
 * - `mayCopy`: it is trusted to add to its own access, so a copy may outlast a role.
 */
import { allow, deny } from "../support/service.ts";
import { EVERYTHING } from "./pools.ts";

const READ = ["GetUser", "GetUserCollection"];
const WRITE_USERS = ["PostUser", "PutUser", "DeleteUser"];
const MANAGE_ROLES = ["GetRole", "GetRoleCollection", "PostRole", "PutRole", "DeleteRole"];
const STAFF_ROLES = { roleId: ["role_cashier", "role_clerk"] };
const DELETE = ["deleteAbove", "deleteBelow"];
const without = (left) => EVERYTHING.filter((probe) => probe !== left);

const RECIPES = {
  "help-desk": {
    acl: [allow(READ), allow("rolegate:ResetCredentials", STAFF_ROLES)],
    takesOver: ["sell", "file"],
    writes: ["credentials"],
    cares: ["clerk"],
  },
  "editing-desk": {
    acl: [allow([...READ, "PutUser", "PostApiKey"])],
    roles: ["cashier", "clerk"],
    gives: ["setPasswords"],
    handsOut: ["sell", "file", "setPasswords"],
    writes: ["users", "users", "assignments", "credentials"],
  },
  "hr-feed": {
    acl: [
      allow([...WRITE_USERS, "rolegate:Offboard"]),
      allow("AssignRole", STAFF_ROLES),
      deny(["PostUser", "PutUser"], { password: ["set"] }),
    ],
    gives: DELETE,
    handsOut: ["sell", "file", ...DELETE],
    writes: ["users", "assignments"],
    cares: ["cashier", "clerk"],
    rivalsFeeds: true,
  },
  "finance-feed": {
    acl: [allow(WRITE_USERS), allow("AssignRole", { roleId: ["finance"] })],
    roles: ["no-refunds"],
    gives: ["setPasswords", ...DELETE],
    handsOut: ["wire", "refund", "setPasswords", ...DELETE],
    writes: ["users", "assignments"],
    cares: ["finance"],
  },
  "scim-provider": {
    acl: [
      allow([...READ, ...WRITE_USERS, ...MANAGE_ROLES, "rolegate:Offboard"]),
      allow("AssignRole", { roleId: ["role_*"] }),
    ],
    gives: ["setPasswords", "editRoles", ...DELETE],
    handsOut: ["sell", "file", "setPasswords", "editRoles", ...DELETE],
    writes: ["users", "assignments", "roles"],
    rivalsFeeds: true,
    mayCopy: true,
  },
  "team-lead": {
    acl: [allow(READ), allow(["GetRole", "AddUserRole", "RemoveUserRole", "AssignRole"], { roleId: ["role_cashier"] })],
    handsOut: ["sell"],
    writes: ["assignments"],
    cares: ["cashier"],
  },
  "tenant-admin": {
    home: "lower",
    roles: ["Account Administrator"],
    handsOut: without("deleteAbove"),
    writes: ["users", "users", "assignments", "roles", "credentials", "organization"],
    rivalsFeeds: true,
    mayCopy: true,
  },
  deputy: {
    home: "upper",
    acl: [allow("*"), deny("DeleteUser", { SUBUSER: ["*"] })],
    gives: without("deleteBelow"),
    handsOut: without("deleteBelow"),
    writes: ["users", "users", "assignments", "roles", "credentials", "organization"],
    rivalsFeeds: true,
  },
  "self-editor": {
    acl: [allow(["GetUser", "PutUser", "PostApiKey"], { username: ["${subject.username}"] })],
    roles: ["finance", "intern"],
    writes: ["users", "users", "users", "assignments", "credentials", "profile"],
    staysWithItself: true,
  },
  "role-editor": {
    acl: [allow(MANAGE_ROLES)],
    roles: ["clerk", "intern"],
    gives: ["editRoles"],
    handsOut: ["file", "learn", "editRoles"],
    writes: ["roles"],
  },
  "plain-user": { roles: ["cashier"], writes: ["profile"], staysWithItself: true },
};

export const PRINCIPALS = Object.fromEntries(
  Object.entries(RECIPES).map(([name, recipe]) => [
    name,
    { name, acl: [], roles: [], gives: [], handsOut: [], takesOver: [], cares: [], ...recipe },
  ]),
);

/**
 * Who takes access away, and what. No step names their accounts, since a holder of rolegate:Offboard may suspend
 * anybody. All are of the upper organization, but for `operator`, who is the root's administrator.
 */
const SHUT_OUT = ["user.suspend", "user.expire", "user.delete"];
const ALL_REVOCATIONS = [...SHUT_OUT, "user.unassign", "role.delete", "key.delete"];
export const REVOKERS = {
  operator: { actions: ALL_REVOCATIONS },
  director: { acl: [allow("*")], actions: ALL_REVOCATIONS },
  "leavers-feed": {
    acl: RECIPES["hr-feed"].acl,
    actions: [...SHUT_OUT, "user.unassign"],
    // A SCIM group is changed with GetRole, which is not in the recipe.
    lacks: "user.unassign by scim",
    isFeed: true,
  },
  "leavers-provider": {
    acl: RECIPES["scim-provider"].acl,
    actions: [...SHUT_OUT, "user.unassign", "role.delete"],
    isFeed: true,
  },
};
