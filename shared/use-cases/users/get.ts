import { computedPermissions } from "../../engine/computed-permissions.ts";
import type { Caller } from "../../model/caller.ts";
import { NotFoundError } from "../../model/errors.ts";
import type { DirectoryPermission } from "../../model/permission.ts";
import type { Role } from "../../model/role.ts";
import type { User, UserRef } from "../../model/user.ts";
import type { Validity } from "../../model/validity.ts";
import type { RoleSnapshot } from "../../store/role-snapshot.ts";
import type { Directory } from "../../store/store.ts";
import { findUser, readLastSignIn } from "../../store/users.ts";
import { asTarget, authorize, type Disclosure, isWithheld, targetOf, type Withholdable } from "../runner/authorize.ts";
import { type Context, runAsCaller, subjectOf } from "../runner/context.ts";

export interface HeldRole extends Validity {
  role: Role;
}

/** A user with the assigned roles that still exist, whether or not their time has come. */
export interface UserRow {
  user: User;
  roles: HeldRole[];
}

export interface UserView extends UserRow {
  /** A function, because with many denies it is slow, and a suspension must not wait for it. */
  computedPermissions(): string[];
  lastSignInAt: number | null;
}

export async function toUserRow(snapshot: RoleSnapshot, user: User): Promise<UserRow> {
  const existing = await snapshot.rolesOf(user);
  const roles = user.assignments.flatMap(({ role: number, validFrom, validTo }) => {
    const role = existing.find((each) => each.number === number);
    return role ? [{ role, validFrom, validTo }] : [];
  });
  return { user, roles };
}

export async function viewUser(
  { store, snapshot, now }: Pick<Context, "store" | "snapshot" | "now">,
  user: User,
): Promise<UserView> {
  const [subject, lastSignInAt = null] = await Promise.all([subjectOf(snapshot, user), readLastSignIn(store, user)]);
  return {
    ...(await toUserRow(snapshot, user)),
    computedPermissions: () => computedPermissions(subject, now),
    lastSignInAt,
  };
}

export interface WrittenUser extends UserView, Withholdable {}

/** The view for the reply to a write. A renamed user must be readable under both names. */
export async function viewWrittenUser(
  context: Context,
  before: User | undefined,
  user: User,
  disclosure?: Disclosure,
): Promise<WrittenUser> {
  const states = before ? [before, user] : [];
  return {
    ...(await viewUser(context, user)),
    isWithheld: states.some((state) => isWithheld(context, "GetUser", asTarget(state), disclosure)),
  };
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

export function getUser(directory: Directory, caller: Caller, ref: UserRef): Promise<UserView> {
  return runAsCaller(directory, caller, async (context) =>
    viewUser(context, await findAuthorizedUser(context, "GetUser", ref)),
  );
}
