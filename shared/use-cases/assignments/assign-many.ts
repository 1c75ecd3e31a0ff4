import type { Caller } from "../../model/caller.ts";
import { DirectoryError, NotFoundError, PartlyStoredError } from "../../model/errors.ts";
import { LIMITS } from "../../model/limits.ts";
import { type User, UserDraft, type UserRef } from "../../model/user.ts";
import { validate } from "../../model/validate.ts";
import { fitsInOneTransaction } from "../../store/audit.ts";
import type { Directory } from "../../store/store.ts";
import { combineUserWrites } from "../../store/user-writes.ts";
import { findUser } from "../../store/users.ts";
import { authorizePart, targetOf, type Withholdable } from "../runner/authorize.ts";
import { type Change, commit } from "../runner/commit.ts";
import { type Context, runAsCaller } from "../runner/context.ts";
import { planUser } from "../users/plan.ts";
import {
  findPairs,
  isMembershipWithheld,
  type Membership,
  type MembershipPermission,
  type MembershipState,
  type Pair,
} from "./assign.ts";

/** What fits in one transaction. */
const AT_ONCE = { memberships: LIMITS.rolesPerUser, users: 15 };

class TransactionTooLargeError extends DirectoryError {
  constructor() {
    super("too-large", "These users are too large to be changed together. Name fewer at a time.");
  }
}

function tooMany(): DirectoryError {
  const { memberships, users } = AT_ONCE;
  return new DirectoryError("too-large", `One request may change ${memberships} assignments, of ${users} users.`);
}

/** Stores the changes of several users in one transaction. `holders` is how far each role's count moves in all. */
async function commitTogether(context: Context, changes: Change[], holders: Map<number, number>): Promise<void> {
  const [first, ...others] = changes.map((change) => ({ ...change, writes: [] }));
  if (!first) return;
  const all = changes.flatMap((change) => change.writes);
  const writes = combineUserWrites(context.organizationId, all, holders);
  // The only user on whom another's change depends is the administrator who remains.
  if (!writes) {
    throw new DirectoryError(
      "conflict",
      "This takes away an administrator, and changes the one who would remain. Send the two changes apart.",
    );
  }
  if (others.length > 0 && !fitsInOneTransaction(writes, [first, ...others])) throw new TransactionTooLargeError();
  await commit(context, { ...first, writes }, ...others);
}

async function changePairs(context: Context, part: MembershipPermission, pairs: Pair[]): Promise<void> {
  const users = new Map(pairs.map(({ user }) => [user.number, user]));
  if (users.size > AT_ONCE.users) throw tooMany();
  const adds = part === "AddUserRole";
  const changes: Change[] = [];
  const holders = new Map<number, number>();
  for (const user of users.values()) {
    const held = (await context.snapshot.rolesOf(user)).map(({ number }) => number);
    const named = new Set(pairs.filter((pair) => pair.user.number === user.number).map(({ role }) => role.number));
    const moved = [...named].filter((number) => held.includes(number) !== adds);
    if (moved.length === 0) continue;
    const numbers = adds ? [...held, ...moved] : held.filter((number) => !named.has(number));
    const draft = validate(UserDraft, { roles: numbers.map((number) => ({ role: { number } })) });
    const { change } = await planUser(context, user, user, draft);
    if (change) changes.push(change);
    for (const number of moved) holders.set(number, (holders.get(number) ?? 0) + (adds ? 1 : -1));
  }
  await commitTogether(context, changes, holders);
}

/** For removals too large for one transaction. Users must not keep a role by filling their own records. */
async function removeUserByUser(directory: Directory, caller: Caller, pairs: Pair[]): Promise<void> {
  const { user: own, organizationId } = caller.identity;
  const isOwn = (user: User): number => Number(user.id === own.id && user.organizationId === organizationId);
  // The caller's own roles go last: they may be what allows the other removals.
  const users = [...new Map(pairs.map(({ user }) => [user.number, user])).values()].sort((a, b) => isOwn(a) - isOwn(b));
  const failures: unknown[] = [];
  for (const { number } of users) {
    const memberships = pairs
      .filter(({ user }) => user.number === number)
      .map(({ role }) => ({ user: { number }, role: { number: role.number } }));
    await runAsCaller(directory, caller, async (context) =>
      changePairs(context, "RemoveUserRole", await findPairs(context, "RemoveUserRole", memberships)),
    ).catch((error: unknown) => failures.push(error));
  }
  if (failures.length === 0) return;
  const [failure] = failures;
  if (!(failure instanceof DirectoryError) || failures.length === users.length) throw failure;
  throw new PartlyStoredError(failure, `${users.length - failures.length} of the ${users.length} users were changed.`);
}

/**
 * Gives or takes several roles, all or none. Only removals that no transaction can hold are stored user by user. An
 * existing assignment keeps its window. Returns the state of each membership before the change.
 */
export async function changeMemberships(
  directory: Directory,
  caller: Caller,
  part: MembershipPermission,
  memberships: Membership[],
): Promise<(MembershipState & Withholdable)[]> {
  if (memberships.length > AT_ONCE.memberships) throw tooMany();
  const { states, isStored } = await runAsCaller(directory, caller, async (context) => {
    const pairs = await findPairs(context, part, memberships);
    const states = pairs.map(({ user, role }) => ({
      user,
      role,
      held: user.assignments.find((each) => each.role === role.number),
      isWithheld: isMembershipWithheld(context, user, role),
    }));
    try {
      await changePairs(context, part, pairs);
      return { states, isStored: true };
    } catch (error) {
      if (part === "RemoveUserRole" && error instanceof TransactionTooLargeError) return { states, isStored: false };
      throw error;
    }
  });
  if (!isStored) await removeUserByUser(directory, caller, states);
  return states;
}

/** Takes every role from a user, or none. */
export function unassignAllRoles(directory: Directory, caller: Caller, ref: UserRef): Promise<void> {
  return runAsCaller(directory, caller, async (context) => {
    const user = await findUser(context.store, context.organizationId, ref);
    const roles = await context.snapshot.rolesOf(user);
    for (const roleId of roles.length > 0 ? roles.map(({ id }) => id) : [undefined]) {
      authorizePart(context, "RemoveUserRole", targetOf(user, ref), { roleId });
    }
    if (!user) throw new NotFoundError("user");
    const pairs = roles.map((role) => ({ user, role }));
    await changePairs(context, "RemoveUserRole", pairs);
  });
}
