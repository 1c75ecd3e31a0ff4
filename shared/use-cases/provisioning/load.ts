/** Finds the user or role that a command names, with the field versions of its name. */

import type { AssignmentVersion, FieldVersions } from "../../model/field-versions.ts";
import { newId } from "../../model/ids.ts";
import type { Role, RoleRef } from "../../model/role.ts";
import type { Stamp } from "../../model/stamp.ts";
import { foldName } from "../../model/text.ts";
import type { User } from "../../model/user.ts";
import {
  type LoadedVersions,
  loadRoleVersions,
  loadUserVersions,
  readFieldVersions,
} from "../../store/field-versions.ts";
import { findRole } from "../../store/roles.ts";
import { StaleError } from "../../store/table/retry.ts";
import { findRenamedRole, findRenamedUser } from "../feeds/renamed.ts";
import type { Context } from "../runner/context.ts";
import { type CommandContext, overrides } from "../runner/deferred.ts";
import { MissingError } from "./plan.ts";

interface Loaded extends LoadedVersions {
  /** The command has the record's former name. */
  isRenamed?: true;
}

export interface LoadedUser extends Loaded {
  username: string;
  user: User | undefined;
}

export interface LoadedRole extends Loaded {
  name: string;
  role: Role | undefined;
  /** The role's id, or the one that it will get. */
  id: string;
}

export async function loadUser({ store, organizationId }: Context, username: string): Promise<LoadedUser> {
  return { ...(await loadUserVersions(store, organizationId, username)), username };
}

export async function loadRole({ store, snapshot }: Context, name: string): Promise<LoadedRole> {
  const loaded = await loadRoleVersions(store, snapshot, name);
  const role = await findRole(store, snapshot, { name });
  return { ...loaded, name, role, id: role?.id ?? loaded.versions.carried?.id ?? newId("role") };
}

/** For a revocation: follows a less privileged sender's renaming, while no other user has the old name. */
export async function followRenamedUser(context: Context, loaded: LoadedUser): Promise<LoadedUser> {
  const user = loaded.user ? undefined : await findRenamedUser(context, loaded.versions);
  if (!user) return loaded;
  const renamed = await loadUser(context, user.username);
  if (renamed.user?.number !== user.number) throw new StaleError("The user is being renamed again.");
  return { ...renamed, isRenamed: true };
}

export async function followRenamedRole(context: Context, loaded: LoadedRole): Promise<LoadedRole> {
  const role = loaded.role ? undefined : await findRenamedRole(context, loaded.versions);
  return role ? { ...(await loadRole(context, role.name)), isRenamed: true } : loaded;
}

/**
 * Whether a newer deletion of the name makes a revocation void. For a renamed record it does not: that deletion was of
 * whatever had the new name before.
 */
export async function isVoidedByDeletion(context: CommandContext, loaded: LoadedUser | LoadedRole): Promise<boolean> {
  const target = "user" in loaded ? loaded.user : undefined;
  return !loaded.isRenamed && overrides(context, loaded.versions.deleted, context.stamp, target);
}

/** The role that has a name now, if any, and when a role of that name was last deleted. */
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

/** For a revocation: also finds a role that a less privileged sender has renamed, while no other has the name. */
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
export async function readAssignmentVersion(
  context: CommandContext,
  user: User,
  role: string,
): Promise<AssignmentVersion | undefined> {
  const { store, organizationId } = context;
  const versions = await readFieldVersions(store, { organizationId, kind: "user", name: user.username });
  return versions.roles.find(({ name }) => name === foldName(role));
}
