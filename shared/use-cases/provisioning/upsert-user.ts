import { delegatedPermission } from "../../guard/delegation.ts";
import { takingAway } from "../../guard/narrowing.ts";
import type { NamedRole, UserAction, UserValues } from "../../model/command.ts";
import { DirectoryError } from "../../model/errors.ts";
import { USER_FIELD_CLASSES } from "../../model/field-classes.ts";
import { type FieldVersions, mergeFields, noteUpsert, pick } from "../../model/field-versions.ts";
import { newId } from "../../model/ids.ts";
import { isNewer } from "../../model/stamp.ts";
import { USER_DEFAULTS, type User, type UserDraft } from "../../model/user.ts";
import { authorizeSave } from "../feeds/authorize-by-name.ts";
import { HELD_BACK, holdBackFromUser } from "../feeds/hold-back.ts";
import { mayBeBlockedByOthers, REVOKED_ALONE } from "../feeds/revoking-part.ts";
import { planSuspensionAlone, SUSPENDED_ALONE } from "../feeds/suspend-alone.ts";
import { findRoles } from "../roles/get.ts";
import { asTarget, parametersOf } from "../runner/authorize.ts";
import { isCaller } from "../runner/context.ts";
import { type CommandContext, revokedMeanwhile } from "../runner/deferred.ts";
import { requireCoverOfUser, writeParametersOf } from "../users/change.ts";
import { planNewUser, planUserUpdate } from "../users/plan.ts";
import { mergeStatus } from "./deactivate-user.ts";
import { followRenamedUser, isVoidedByDeletion, type LoadedUser, loadUser, lookUpRole } from "./load.ts";
import { AssignmentMerge } from "./merge-assignments.ts";
import { forceRevocations, type Merged, withoutRepeats, wouldPass } from "./merge-fields.ts";
import {
  APPLIED,
  type CommandPlan,
  deletedMeanwhile,
  deletedSince,
  MissingError,
  REPEATED,
  SUPERSEDED,
} from "./plan.ts";

type Upsert = UserAction & { type: "user.upsert" };

const RENAMED = "The user has been renamed. Only what takes access away was applied.";

/** Plans to update the user with `draft`, or to make one out of it and the values that the field versions carry. */
export async function planUserSave(
  context: CommandContext,
  { user, username, replace }: LoadedUser,
  versions: FieldVersions,
  draft: UserDraft,
  roles: AssignmentMerge,
): Promise<CommandPlan> {
  const { carried, upserted } = versions;
  const { change } = user
    ? await planUserUpdate(context, user, draft)
    : await planNewUser(context, "PostUser", carried?.id ?? newId("usr"), {
        ...carried?.values,
        ...draft,
        username: carried?.name ?? username,
      });
  const origin = !user && { created: upserted, renamed: undefined };
  return {
    ...APPLIED,
    change,
    versions: replace({ ...versions, ...roles.versions, ...origin, carried: undefined }),
    assigned: { username, roles: roles.given },
  };
}

/** The values that take access away. A new password is one, since it ends the old one. */
function revokingValues(user: User, values: UserValues): UserValues {
  return { ...takingAway(user, values), ...pick(values, (field) => field === "passwordHash") };
}

/** Whether the list changes the user's roles, which the guard then judges, or the sender could assign all of them. */
async function maySetRoleList(context: CommandContext, user: User, refs: NamedRole[]): Promise<boolean> {
  const listed = new Set(await findRoles(context, refs));
  const held = await context.snapshot.rolesOf(user);
  if (listed.size !== held.length || !held.every((role) => listed.has(role))) return true;
  const assigning = delegatedPermission(context.actor, "AssignRole", parametersOf(context, asTarget(user)));
  return assigning.allowsSomeRole() && held.every(({ id }) => assigning.allows(id));
}

/** Which values and roles win. A stamp blocks older commands, so a sender may stamp only what they could change. */
async function mergeUpsert(
  context: CommandContext,
  { user, versions }: LoadedUser,
  { values, roles: refs }: Upsert,
  roles: AssignmentMerge,
): Promise<Merged<UserValues>> {
  const { stamp } = context;
  if (!user || (!isCaller(context, user) && (await wouldPass(() => requireCoverOfUser(context, user))))) {
    if (refs) await roles.replace(refs);
    return mergeFields(noteUpsert(versions, stamp), stamp, values);
  }
  if (refs && (await maySetRoleList(context, user, refs))) await roles.replace(refs);
  return mergeFields(versions, stamp, withoutRepeats(USER_FIELD_CLASSES, user, values));
}

/** With `skipped`, only what takes access away counts, and that plan is the answer if nothing does. */
async function upsert(
  context: CommandContext,
  loaded: LoadedUser,
  action: Upsert,
  skipped?: CommandPlan,
): Promise<CommandPlan> {
  const { user, username } = loaded;
  const { values } = action;
  const asSent = { username: action.username, ...writeParametersOf(values) };
  const target = { ...(user ? asTarget(user) : { username }), ...writeParametersOf(values, user) };
  authorizeSave(context, user ? "PutUser" : "PostUser", target, asSent);
  if (skipped && (!user || (await isVoidedByDeletion(context, loaded)))) return skipped;
  const revocations = await revokedMeanwhile(context, loaded.versions, user);
  if (!user && revocations.some(({ taken }) => !taken)) return deletedMeanwhile("user");

  const roles = await AssignmentMerge.of(context, loaded.versions, user);
  const merged = skipped ? { won: {}, versions: loaded.versions } : await mergeUpsert(context, loaded, action, roles);
  const { won, versions } = user ? await forceRevocations(context, merged, revokingValues(user, values), user) : merged;
  if (user && action.roles) await roles.forceUnassignAllBut(action.roles);
  if (user && !skipped && isNewer(roles.newestStamp, context.stamp)) {
    for (const ref of action.roles ?? []) await roles.forceDenyRole(await lookUpRole(context, ref));
  }
  if (!user) await roles.restore();
  const hasEffect = !user || roles.isTouched || Object.keys(won).length > 0;
  if (!hasEffect && skipped) return skipped;
  if (!hasEffect && isNewer(versions.upserted, context.stamp)) return SUPERSEDED;

  const wanted = { ...won, roles: roles.draft };
  const current = user ?? { ...USER_DEFAULTS, ...versions.carried?.values, assignments: [] };
  const draft = await holdBackFromUser(context, current, wanted, revocations);
  const reason = loaded.isRenamed ? RENAMED : draft === wanted ? undefined : HELD_BACK;
  return { ...(await planUserSave(context, loaded, versions, draft, roles)), reason };
}

const isCommandFailure = (error: unknown): error is Error =>
  error instanceof MissingError || (error instanceof DirectoryError && error.code !== "unavailable");

/** What can be stored of an upsert that was refused or has to wait. */
async function upsertRevokingPart(
  context: CommandContext,
  loaded: LoadedUser,
  action: Upsert,
  failure: unknown,
): Promise<CommandPlan> {
  const { user, versions, replace } = loaded;
  if (!isCommandFailure(failure) || !user || (await isVoidedByDeletion(context, loaded))) throw failure;
  const { status = "active" } = action.values;
  const plan: CommandPlan = { status: "pending", reason: SUSPENDED_ALONE, failure };
  if (
    await mayBeBlockedByOthers(context, user, { validTo: action.values.validTo, roles: action.roles ?? [] }, failure)
  ) {
    const part = await upsert(context, loaded, action, SUPERSEDED).catch((error: unknown) => {
      if (!isCommandFailure(error)) throw error;
    });
    const suspends =
      user.status === "active" && (part?.change?.after as User | undefined)?.status === status && status !== "active";
    if (part?.change)
      return { ...part, ...plan, reason: suspends ? `The user was suspended. ${REVOKED_ALONE}` : REVOKED_ALONE };
  }

  if (status === "active") throw failure;
  if (user.status !== "active" && versions.fields.status === context.stamp) return plan;
  const merged = await mergeStatus(context, loaded, user.status, status);
  const change = await planSuspensionAlone(context, user, merged.won);
  if (!change) throw failure;
  return { ...plan, change, versions: replace(merged.versions) };
}

/** Whether the command suspends the user, or takes something that they have. */
async function revokes(context: CommandContext, { user, versions }: LoadedUser, action: Upsert): Promise<boolean> {
  const { status = "active" } = action.values;
  const roles = await AssignmentMerge.of(context, versions, user);
  if (action.roles) await roles.forceUnassignAllBut(action.roles);
  return status !== "active" || roles.isTouched || Object.keys(takingAway(user ?? {}, action.values)).length > 0;
}

/** `isRepeat`: a less privileged sender has already sent the same command. */
export async function upsertUser(context: CommandContext, action: Upsert, isRepeat: boolean): Promise<CommandPlan> {
  const named = await loadUser(context, action.username);
  const followed = await followRenamedUser(context, named);
  const loaded = followed.isRenamed && (await revokes(context, followed, action)) ? followed : named;
  const isOvertaken = loaded.isRenamed || isNewer(loaded.versions.deleted, context.stamp);
  const skipped = isRepeat ? REPEATED : isOvertaken ? deletedSince("user") : undefined;
  return upsert(context, loaded, action, skipped).catch((error: unknown) =>
    upsertRevokingPart(context, loaded, action, error),
  );
}
