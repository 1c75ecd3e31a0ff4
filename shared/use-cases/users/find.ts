import { NotFoundError } from "../../model/errors.ts";
import type { DirectoryPermission } from "../../model/permission.ts";
import type { User, UserRef } from "../../model/user.ts";
import { findUser } from "../../store/users.ts";
import { authorize, type Target } from "../runner/authorize.ts";
import type { Context } from "../runner/context.ts";

export function asTarget({ id, username }: Pick<User, "id" | "username">): Target {
  return { userId: id, username };
}

/** The user's own id and name, or for one who was not found, as much of them as `ref` says. */
export function targetOf(user: User | undefined, ref: UserRef): Target {
  if (user) return asTarget(user);
  if ("handle" in ref) return { userId: ref.handle, username: ref.handle };
  return { userId: "id" in ref ? ref.id : undefined, username: "username" in ref ? ref.username : undefined };
}

/** The permission is checked first, so that a caller without it does not learn who exists. */
export async function findAuthorizedUser(
  context: Context,
  permission: DirectoryPermission,
  ref: UserRef,
): Promise<User> {
  const user = await findUser(context.store, context.organizationId, ref);
  authorize(context, permission, targetOf(user, ref));
  if (!user) throw new NotFoundError("user");
  return user;
}
