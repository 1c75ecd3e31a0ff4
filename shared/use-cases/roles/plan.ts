import { BUILT_IN_ROLES, isBuiltInRole } from "../../model/built-in-roles.ts";
import { nextRevision } from "../../model/draft.ts";
import { DirectoryError, invalid, quote } from "../../model/errors.ts";
import { LIMITS } from "../../model/limits.ts";
import { type Role, RoleDraft } from "../../model/role.ts";
import { validate } from "../../model/validate.ts";
import type { Change } from "../runner/commit.ts";
import type { Context } from "../runner/context.ts";
import { blankRole, buildRole } from "./build.ts";
import { guardedRoleChange } from "./change.ts";

/** A write that has passed the guard, and is yet to be committed. Its permission is the caller's to check. */
export interface RolePlan {
  role: Role;
  /** Undefined when nothing would change. */
  change: Change | undefined;
}

async function plan(context: Context, before: Role | undefined, base: Role, draft: RoleDraft): Promise<RolePlan> {
  const role = nextRevision(before, await buildRole(context, before, base, draft), context.now);
  return { role, change: role === before ? undefined : await guardedRoleChange(context, role, before, role) };
}

export function planNewRole(context: Context, id: string, input: RoleDraft): Promise<RolePlan> {
  const { organizationId, snapshot, now } = context;
  const draft = validate(RoleDraft, input);
  if (draft.name === undefined) throw invalid("name", "missing", "is required");
  if (snapshot.head.roleCount - BUILT_IN_ROLES.length >= LIMITS.rolesPerOrganization) {
    throw invalid("name", "limit", `an organization may have at most ${LIMITS.rolesPerOrganization} roles of its own`);
  }
  const base = blankRole(organizationId, { id, number: snapshot.head.nextRoleNumber, name: draft.name }, now);
  return plan(context, undefined, base, draft);
}

export function planRoleUpdate(context: Context, before: Role, input: RoleDraft): Promise<RolePlan> {
  return plan(context, before, before, validate(RoleDraft, input));
}

export function planRoleDeletion(context: Context, role: Role): Promise<Change> {
  if (isBuiltInRole(role.number)) {
    throw new DirectoryError("conflict", `The built-in role ${quote(role.name)} cannot be deleted.`);
  }
  return guardedRoleChange(context, role, role, undefined);
}
