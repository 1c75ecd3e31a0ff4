/** Finds the record that a command names, with its ledger. */

import type { FieldVersions, RoleMark } from "../../model/field-versions.ts";
import { newId } from "../../model/ids.ts";
import type { Role, RoleRef } from "../../model/role.ts";
import type { Stamp } from "../../model/stamp.ts";
import { foldName } from "../../model/text.ts";
import type { User } from "../../model/user.ts";
import {
  type OpenVersions,
  openRoleVersions,
  openUserVersions,
  readFieldVersions,
} from "../../store/field-versions.ts";
import { findRole } from "../../store/roles.ts";
import { StaleError } from "../../store/table/retry.ts";
import { findRenamedRole, findRenamedUser } from "../feeds/renamed.ts";
import type { Context } from "../runner/context.ts";
import { type CommandContext, overrides } from "../runner/deferred.ts";
import { MissingError } from "./plan.ts";

interface Open extends OpenVersions {
  /** The command has the record's former name. */
  isRenamed?: true;
}

export interface OpenUser extends Open {
  username: string;
  user: User | undefined;
}

export interface OpenRole extends Open {
  name: string;
  role: Role | undefined;
  /** The role's id, or the one that it will get. */
  id: string;
}

export async function openUser({ store, organizationId }: Context, username: string): Promise<OpenUser> {
  return { ...(await openUserVersions(store, organizationId, username)), username };
}

export async function openRole({ store, snapshot }: Context, name: string): Promise<OpenRole> {
  const opened = await openRoleVersions(store, snapshot, name);
  const role = await findRole(store, snapshot, { name });
  return { ...opened, name, role, id: role?.id ?? opened.versions.carried?.id ?? newId("role") };
}

/** For a revocation: the user whom a lesser sender has renamed, while nobody else has the name. Otherwise `open`. */
export async function followUser(context: Context, open: OpenUser): Promise<OpenUser> {
  const user = open.user ? undefined : await findRenamedUser(context, open.versions);
  if (!user) return open;
  const renamed = await openUser(context, user.username);
  if (renamed.user?.number !== user.number) throw new StaleError("The user is being renamed again.");
  return { ...renamed, isRenamed: true };
}

export async function followRole(context: Context, open: OpenRole): Promise<OpenRole> {
  const role = open.role ? undefined : await findRenamedRole(context, open.versions);
  return role ? { ...(await openRole(context, role.name)), isRenamed: true } : open;
}

/** Whether a deletion voids a revocation. What once had a renamed record's new name has no bearing on it. */
export async function isVoid(context: CommandContext, open: OpenUser | OpenRole): Promise<boolean> {
  const target = "user" in open ? open.user : undefined;
  return !open.isRenamed && overrides(context, open.versions.deleted, context.stamp, target);
}

/** What goes by a role's name now, and when a role of that name was last deleted. */
export interface RoleState {
  name: string;
  role: Role | undefined;
  deleted: Stamp | undefined;
  versions: FieldVersions;
}

export async function lookUpRole({ store, organizationId, snapshot }: Context, ref: RoleRef): Promise<RoleState> {
  const role = await findRole(store, snapshot, ref);
  const name = role?.name ?? ("name" in ref ? ref.name : undefined);
  if (name === undefined) throw new MissingError("role", Object.values(ref).join());
  const versions = await readFieldVersions(store, { organizationId, kind: "role", name });
  return { name, role, deleted: versions.deleted, versions };
}

/** For a revocation: also the role that a lesser sender has renamed, while no other has the name. */
export async function lookUpRenamedRole(context: Context, ref: RoleRef, holder?: User): Promise<RoleState> {
  const state = await lookUpRole(context, ref);
  const role = state.role ? undefined : await findRenamedRole(context, state.versions, holder);
  return role ? { ...state, name: role.name, role, deleted: undefined } : state;
}

export function requireRole({ name, role }: RoleState): Role {
  if (!role) throw new MissingError("role", name);
  return role;
}

/** What commands have said about this user and this role. */
export async function readMark(context: CommandContext, user: User, role: string): Promise<RoleMark | undefined> {
  const { store, organizationId } = context;
  const versions = await readFieldVersions(store, { organizationId, kind: "user", name: user.username });
  return versions.roles.find(({ name }) => name === foldName(role));
}
