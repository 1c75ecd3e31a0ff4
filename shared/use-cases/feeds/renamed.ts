/** A revocation by name still reaches a record that a less privileged sender, or the user concerned, has renamed. */
import type { FieldVersions } from "../../model/field-versions.ts";
import type { Role } from "../../model/role.ts";
import type { Stamp } from "../../model/stamp.ts";
import type { User } from "../../model/user.ts";
import { findUser } from "../../store/users.ts";
import type { Context } from "../runner/context.ts";
import { hasAuthority, stampOf } from "../runner/deferred.ts";

export async function isByLessPrivileged(context: Context, stamp: Stamp, target?: User): Promise<boolean> {
  return !(await hasAuthority(context, stamp, stampOf(context), target));
}

export async function findRenamedUser(context: Context, { renamed }: FieldVersions): Promise<User | undefined> {
  const user = renamed && (await findUser(context.store, context.organizationId, { number: renamed.number }));
  return renamed && user && (await isByLessPrivileged(context, renamed.by, user)) ? user : undefined;
}

/** `holder` is the user from whom the role is to be taken. */
export async function findRenamedRole(
  context: Context,
  { renamed }: FieldVersions,
  holder?: User,
): Promise<Role | undefined> {
  if (!renamed || !(await isByLessPrivileged(context, renamed.by, holder))) return undefined;
  return (await context.snapshot.roles([renamed.number]))[0];
}
