import type { Repair } from "../../model/command.ts";
import { quote } from "../../model/errors.ts";
import type { FieldVersions } from "../../model/field-versions.ts";
import type { Role, RoleRef } from "../../model/role.ts";
import type { Stamp } from "../../model/stamp.ts";
import type { User } from "../../model/user.ts";
import { readFieldVersions, type VersionsUpdate } from "../../store/field-versions.ts";
import { findRole } from "../../store/roles.ts";
import { findRenamedRole } from "../feeds/renamed.ts";
import type { Change } from "../runner/commit.ts";
import type { Context } from "../runner/context.ts";

/** What one action comes to. All of it is stored in one transaction, with the receipt. */
export interface Step {
  status: "applied" | "skipped" | "pending";
  reason?: string;
  /** Why only a part is stored. It decides whether the command waits or fails, and completes `reason`. */
  setback?: Error;
  change?: Change;
  versions?: VersionsUpdate;
  repairs?: Repair[];
  /** The roles that it assigns. Nothing in the transaction keeps them from being deleted in the same moment. */
  assigned?: { username: string; roles: Role[] };
}

export const DONE: Step = { status: "applied" };
export const SUPERSEDED: Step = { status: "skipped", reason: "Newer commands have overtaken it." };
export const REPEATED: Step = { status: "skipped", reason: "Another sender has already sent this command." };

export function deletedSince(kind: "user" | "role"): Step {
  return { status: "skipped", reason: `The ${kind} was deleted or renamed after the command's time.` };
}

export function deletedMeanwhile(kind: "user" | "role"): Step {
  return { status: "skipped", reason: `Somebody else deleted the ${kind} after the command was accepted.` };
}

/** The command has arrived before its user or role. */
export class MissingError extends Error {
  override name = "MissingError";

  constructor(kind: "user" | "role", name: string) {
    super(`There is no ${kind} ${quote(name)}.`);
  }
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
