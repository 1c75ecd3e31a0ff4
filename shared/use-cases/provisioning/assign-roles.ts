import type { UserAction } from "../../model/command.ts";
import type { Role } from "../../model/role.ts";
import { isNewer, isSameCommand } from "../../model/stamp.ts";
import type { User } from "../../model/user.ts";
import { PERMANENT, type Validity } from "../../model/validity.ts";
import { authorizeForMissingRole } from "../feeds/authorize-by-name.ts";
import { HELD_BACK, holdBackFromUser } from "../feeds/hold-back.ts";
import { asTarget, authorizePart } from "../runner/authorize.ts";
import { type CommandContext, noteRevocation, overrides, revokedMeanwhile } from "../runner/deferred.ts";
import { guardUserTransition } from "../users/change.ts";
import { planUser } from "../users/plan.ts";
import {
  followRenamedUser,
  isVoidedByDeletion,
  type LoadedUser,
  loadUser,
  lookUpRenamedRole,
  lookUpRole,
  type RoleState,
} from "./load.ts";
import { AssignmentMerge } from "./merge-assignments.ts";
import { wouldPass } from "./merge-fields.ts";
import { APPLIED, type CommandPlan, deletedSince, MissingError, REPEATED, SUPERSEDED } from "./plan.ts";

type Action = UserAction & { type: "role.assign" | "role.unassign" };

async function authorizeAll(
  context: CommandContext,
  loaded: LoadedUser,
  { type }: Action,
  states: RoleState[],
): Promise<void> {
  const part = type === "role.assign" ? "AddUserRole" : "RemoveUserRole";
  const target = loaded.user ? asTarget(loaded.user) : { username: loaded.username };
  for (const { role } of states) {
    if (role) authorizePart(context, part, target, { roleId: role.id });
    else await authorizeForMissingRole(context, part, target);
  }
}

/**
 * Whether the guard would let the sender make this change, if it were not made already. A stamp blocks older commands,
 * so a command that changes nothing leaves one only then.
 */
function couldChange(context: CommandContext, user: User, role: Role, assigns: boolean): Promise<boolean> {
  const others = user.assignments.filter((each) => each.role !== role.number);
  const without = { ...user, assignments: others };
  const holding = { ...user, assignments: [...others, { role: role.number, ...PERMANENT }] };
  const transition = assigns ? { before: without, after: user } : { before: holding, after: user };
  return wouldPass(() => guardUserTransition(context, { user, ...transition }));
}

/**
 * An assignment that a newer command has overtaken leaves only its window, which a later list of roles would use. So
 * the guard judges it as giving the role, and then cutting it short.
 */
function couldSetWindow(context: CommandContext, user: User, role: Role, window: Validity): Promise<boolean> {
  const holding = (validity: Validity): User => ({
    ...user,
    assignments: [...user.assignments, { role: role.number, ...validity }],
  });
  const permanent = holding(PERMANENT);
  return wouldPass(async () => {
    await guardUserTransition(context, { user, before: user, after: permanent });
    await guardUserTransition(context, { user, before: permanent, after: holding(window) });
  });
}

/** `role.assign` and `role.unassign`. `isRepeat`: a less privileged sender has already sent the same command. */
export async function assignRoles(context: CommandContext, action: Action, isRepeat: boolean): Promise<CommandPlan> {
  const { stamp } = context;
  const assigns = action.type === "role.assign";
  const window = assigns ? action.window : undefined;
  const named = await loadUser(context, action.username);
  const loaded = assigns ? named : await followRenamedUser(context, named);
  const { user, versions, replace } = loaded;
  const states = await Promise.all(
    action.roles.map((ref) => (assigns ? lookUpRole(context, ref) : lookUpRenamedRole(context, ref, user))),
  );
  await authorizeAll(context, loaded, action, states);

  const isUserNewer = !loaded.isRenamed && isNewer(versions.deleted, stamp);
  if (isUserNewer && (!user || (await isVoidedByDeletion(context, loaded)))) return deletedSince("user");
  const missing = states.find(({ role, deleted }) => !role && !isNewer(deleted, stamp) && !isUserNewer);
  const failure = missing && new MissingError("role", missing.name);
  if (failure && (assigns || !user || states.every(({ role }) => !role))) throw failure;
  const areRolesNewer = states.every(({ deleted }) => isNewer(deleted, stamp));
  if (!user && areRolesNewer) return deletedSince("role");
  if (!user) throw new MissingError("user", loaded.username);

  const roles = await AssignmentMerge.of(context, versions, user);
  const notHeld: number[] = [];
  let isPartlyDoneAlready = false;
  for (const state of states) {
    const { role, name, deleted } = state;
    if (!role || (await overrides(context, deleted, stamp, user))) continue;
    const held = user.assignments.find((each) => each.role === role.number);
    const isAlreadySo = window ? held?.validFrom === window.validFrom && held.validTo === window.validTo : !held;
    if (isAlreadySo && !(await couldChange(context, user, role, assigns))) {
      isPartlyDoneAlready = true;
      continue;
    }
    if (!isUserNewer && !isRepeat) {
      if (window) await roles.forceDenyRole(state, window);
      const isLate = window && roles.isUnassignedByNewer(name);
      if (!isLate || (await couldSetWindow(context, user, role, window))) roles.set(state, assigns, window);
    }
    await (window ? roles.forceShorten(name, window) : roles.forceUnassign(name));
    // Removing a role that is not held leaves no note in the user's record, so the field versions get one.
    if (isAlreadySo && !assigns) notHeld.push(role.number);
  }

  const wanted = { roles: roles.draft };
  const draft = await holdBackFromUser(context, user, wanted, await revokedMeanwhile(context, versions, user));
  const { change } = await planUser(context, user, user, draft);
  const stored = {
    change,
    versions: replace(noteRevocation(context, { ...versions, ...roles.versions }, notHeld)),
    assigned: { username: user.username, roles: roles.given },
  };
  if (failure) return { ...stored, status: "pending", reason: "The other roles were taken away.", failure };
  if (draft !== wanted) return { ...stored, status: change ? "applied" : "skipped", reason: HELD_BACK };
  if (change) return { ...stored, ...APPLIED };
  if (isRepeat) return { ...stored, ...REPEATED };
  if (isUserNewer || areRolesNewer) return { ...stored, ...deletedSince(isUserNewer ? "user" : "role") };
  const hasEffect = isPartlyDoneAlready || roles.versions.roles.some(({ held }) => isSameCommand(held?.stamp, stamp));
  return { ...stored, ...(hasEffect ? APPLIED : SUPERSEDED) };
}
