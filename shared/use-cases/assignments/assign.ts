import type { Caller } from "../../model/caller.ts";
import { type Edit, toDraft } from "../../model/draft.ts";
import { NotFoundError } from "../../model/errors.ts";
import type { VendorData } from "../../model/fields.ts";
import type { Role, RoleRef } from "../../model/role.ts";
import { type AssignmentDraft, type User, UserDraft, type UserRef } from "../../model/user.ts";
import { validate } from "../../model/validate.ts";
import type { Validity } from "../../model/validity.ts";
import { findRole } from "../../store/roles.ts";
import type { Directory } from "../../store/store.ts";
import { findUser } from "../../store/users.ts";
import { asTarget, authorizePart, isWithheld, targetOf } from "../runner/authorize.ts";
import { type Context, runAsCaller } from "../runner/context.ts";
import { toUserRow } from "../users/get.ts";
import { type SavedUser, saveUser } from "../users/save.ts";

export interface Membership {
  user: UserRef;
  role: RoleRef;
}

export type Pair = { user: User; role: Role };

/** `held` is the assignment's window, if there is an assignment. */
export interface MembershipState extends Pair {
  held: Validity | undefined;
}

/** A bound that is left out keeps its stored value. `vendor` is merged into the user's. */
export type AssignmentTerms = Partial<Validity> & { vendor?: VendorData };

type SavedMembership = SavedUser & { role: Role };

/** An assignment is part of the user's record, and shows the role's name. */
export function isMembershipWithheld(context: Context, user: User, role: Role): boolean {
  return isWithheld(context, "GetUser", asTarget(user)) || isWithheld(context, "GetRole", { roleId: role.id });
}

export type MembershipPermission = "AddUserRole" | "RemoveUserRole";

/** The permission is checked first, so that a caller without it does not learn which users and roles exist. */
export async function findPairs(
  context: Context,
  part: MembershipPermission,
  memberships: Membership[],
): Promise<Pair[]> {
  const { store, organizationId, snapshot } = context;
  const found = await Promise.all(
    memberships.map(async (membership) => {
      const [user, role] = await Promise.all([
        findUser(store, organizationId, membership.user),
        findRole(store, snapshot, membership.role),
      ]);
      return { user, role, target: targetOf(user, membership.user) };
    }),
  );
  return found.map(({ user, role, target }) => {
    // `roleId` names the user where PutUser is asked, so only the part is scoped by the role.
    authorizePart(context, part, target, { roleId: role?.id });
    if (!user) throw new NotFoundError("user");
    if (!role) throw new NotFoundError("role");
    return { user, role };
  });
}

async function changeMembership(
  context: Context,
  part: MembershipPermission,
  membership: Membership,
  edit: Edit<AssignmentTerms, MembershipState>,
): Promise<SavedMembership> {
  const [{ user, role }] = (await findPairs(context, part, [membership])) as [Pair];
  const current = (await toUserRow(context.snapshot, user)).roles;
  const held = current.find((each) => each.role.number === role.number);
  const { vendor, ...window } = toDraft(edit, { user, role, held });
  const roles = (held ? current : [...current, { role }]).flatMap(({ role: { number } }): AssignmentDraft[] => {
    if (number !== role.number) return [{ role: { number } }];
    return part === "AddUserRole" ? [{ role: { number }, ...window }] : [];
  });
  const saved = await saveUser(context, user, validate(UserDraft, { roles, vendor }));
  return { ...saved, role, isWithheld: isMembershipWithheld(context, user, role) };
}

/** Gives a user one role, or changes when they hold it. `AddUserRole` allows it, and so does `PutUser`. */
export function assignRole(
  directory: Directory,
  caller: Caller,
  membership: Membership,
  terms: Edit<AssignmentTerms, MembershipState> = {},
): Promise<SavedMembership> {
  return runAsCaller(directory, caller, (context) => changeMembership(context, "AddUserRole", membership, terms));
}

/** Takes one role from a user, if they hold it. `RemoveUserRole` allows it, and so does `PutUser`. */
export function unassignRole(
  directory: Directory,
  caller: Caller,
  membership: Membership,
  terms: Edit<Pick<AssignmentTerms, "vendor">, MembershipState> = {},
): Promise<SavedMembership> {
  return runAsCaller(directory, caller, (context) => changeMembership(context, "RemoveUserRole", membership, terms));
}
