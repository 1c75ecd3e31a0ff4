import { NotFoundError, quote } from "../../model/errors.ts";
import type { DirectoryPermission } from "../../model/permission.ts";
import type { Role, RoleRef } from "../../model/role.ts";
import { findRole } from "../../store/roles.ts";
import { authorize } from "../runner/authorize.ts";
import type { Context } from "../runner/context.ts";

export function describeRef(ref: RoleRef): string {
  return quote(String(Object.values(ref)[0]));
}

/** In the order of `refs`, with undefined for those that do not exist. */
export function findRoles({ store, snapshot }: Context, refs: readonly RoleRef[]): Promise<(Role | undefined)[]> {
  return Promise.all(refs.map((ref) => findRole(store, snapshot, ref)));
}

/** The permission is checked first, so that a caller without it does not learn which roles exist. */
export async function findAuthorizedRole(
  context: Context,
  permission: DirectoryPermission,
  ref: RoleRef,
): Promise<Role> {
  const role = await findRole(context.store, context.snapshot, ref);
  authorize(context, permission, { roleId: role?.id ?? ("id" in ref ? ref.id : undefined) });
  if (!role) throw new NotFoundError("role");
  return role;
}
