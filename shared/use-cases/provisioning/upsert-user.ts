import { mandateOf } from "../../guard/delegation.ts";
import { takingAway } from "../../guard/narrowing.ts";
import type { NamedRole, UserAction, UserValues } from "../../model/command.ts";
import { DirectoryError } from "../../model/errors.ts";
import { USER_FIELD_CLASSES } from "../../model/field-classes.ts";
import { claimFields, type FieldVersions, noteUpsert, pick } from "../../model/field-versions.ts";
import { newId } from "../../model/ids.ts";
import { isNewer } from "../../model/stamp.ts";
import { USER_DEFAULTS, type User, type UserDraft } from "../../model/user.ts";
import { authorizeSave } from "../feeds/authorize-by-name.ts";
import { HELD_BACK, holdBackFromUser } from "../feeds/hold-back.ts";
import { isObstructed, TAKEN_ALONE } from "../feeds/revoking-part.ts";
import { planSuspensionAlone, SUSPENDED_ALONE } from "../feeds/suspend-alone.ts";
import { findRoles } from "../roles/get.ts";
import { asTarget, parametersOf } from "../runner/authorize.ts";
import { isCaller } from "../runner/context.ts";
import { type CommandContext, revokedMeanwhile } from "../runner/deferred.ts";
import { requireCoverOfUser, writeParametersOf } from "../users/change.ts";
import { planNewUser, planUserUpdate } from "../users/plan.ts";
import { claimStatus } from "./deactivate-user.ts";
import { followUser, isVoid, lookUpRole, type OpenUser, openUser } from "./load.ts";
import { Memberships } from "./merge-assignments.ts";
import { type Claimed, overrule, withoutRepeats, wouldPass } from "./merge-fields.ts";
import { DONE, deletedMeanwhile, deletedSince, MissingError, REPEATED, type Step, SUPERSEDED } from "./plan.ts";

type Upsert = UserAction & { type: "user.upsert" };

const RENAMED = "The user has been renamed. Only what takes access away was applied.";

/** Updates the user with `draft`, or makes one out of it and all that the ledger still holds. */
export async function saveUser(
  context: CommandContext,
  { user, username, replace }: OpenUser,
  versions: FieldVersions,
  draft: UserDraft,
  roles: Memberships,
): Promise<Step> {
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
    ...DONE,
    change,
    versions: replace({ ...versions, ...roles.versions, ...origin, carried: undefined }),
    assigned: { username, roles: roles.given },
  };
}

/** A new password takes away the old one. */
function takingFrom(user: User, values: UserValues): UserValues {
  return { ...takingAway(user, values), ...pick(values, (field) => field === "passwordHash") };
}

/** Whether the list changes the user's roles, which the guard then judges, or the sender could assign all of them. */
async function mayClaimRoles(context: CommandContext, user: User, refs: NamedRole[]): Promise<boolean> {
  const listed = new Set(await findRoles(context, refs));
  const held = await context.snapshot.rolesOf(user);
  if (listed.size !== held.length || !held.every((role) => listed.has(role))) return true;
  const mandate = mandateOf(context.actor, "AssignRole", parametersOf(context, asTarget(user)));
  return mandate.allowsSomeRole() && held.every(({ id }) => mandate.allows(id));
}

/** The command's place in the order. A stamp holds up other commands, so it is guarded like a change of its field. */
async function claim(
  context: CommandContext,
  { user, versions }: OpenUser,
  { values, roles: refs }: Upsert,
  roles: Memberships,
): Promise<Claimed<UserValues>> {
  const { stamp } = context;
  if (!user || (!isCaller(context, user) && (await wouldPass(() => requireCoverOfUser(context, user))))) {
    if (refs) await roles.replace(refs);
    return claimFields(noteUpsert(versions, stamp), stamp, values);
  }
  if (refs && (await mayClaimRoles(context, user, refs))) await roles.replace(refs);
  return claimFields(versions, stamp, withoutRepeats(USER_FIELD_CLASSES, user, values));
}

/** With `skipped`, only what takes access away counts, and that is the answer if nothing does. */
async function upsert(context: CommandContext, open: OpenUser, action: Upsert, skipped?: Step): Promise<Step> {
  const { user, username } = open;
  const { values } = action;
  const asSent = { username: action.username, ...writeParametersOf(values) };
  const target = { ...(user ? asTarget(user) : { username }), ...writeParametersOf(values, user) };
  authorizeSave(context, user ? "PutUser" : "PostUser", target, asSent);
  if (skipped && (!user || (await isVoid(context, open)))) return skipped;
  const revocations = await revokedMeanwhile(context, open.versions, user);
  if (!user && revocations.some(({ taken }) => !taken)) return deletedMeanwhile("user");

  const roles = await Memberships.of(context, open.versions, user);
  const claimed = skipped ? { won: {}, versions: open.versions } : await claim(context, open, action, roles);
  const { won, versions } = user ? await overrule(context, claimed, takingFrom(user, values), user) : claimed;
  if (user && action.roles) await roles.withdrawAllBut(action.roles);
  if (user && !skipped && isNewer(roles.newestStamp, context.stamp)) {
    for (const ref of action.roles ?? []) await roles.impose(await lookUpRole(context, ref));
  }
  if (!user) await roles.restore();
  const hasSay = !user || roles.isTouched || Object.keys(won).length > 0;
  if (!hasSay && skipped) return skipped;
  if (!hasSay && isNewer(versions.upserted, context.stamp)) return SUPERSEDED;

  const wanted = { ...won, roles: roles.draft };
  const current = user ?? { ...USER_DEFAULTS, ...versions.carried?.values, assignments: [] };
  const draft = await holdBackFromUser(context, current, wanted, revocations);
  const reason = open.isRenamed ? RENAMED : draft === wanted ? undefined : HELD_BACK;
  return { ...(await saveUser(context, open, versions, draft, roles)), reason };
}

const isSetback = (error: unknown): error is Error =>
  error instanceof MissingError || (error instanceof DirectoryError && error.code !== "unavailable");

/** What can be stored of an upsert that was refused or has to wait. */
async function upsertPart(context: CommandContext, open: OpenUser, action: Upsert, setback: unknown): Promise<Step> {
  const { user, versions, replace } = open;
  if (!isSetback(setback) || !user || (await isVoid(context, open))) throw setback;
  const { status = "active" } = action.values;
  const step: Step = { status: "pending", reason: SUSPENDED_ALONE, setback };
  if (await isObstructed(context, user, { validTo: action.values.validTo, roles: action.roles ?? [] }, setback)) {
    const part = await upsert(context, open, action, SUPERSEDED).catch((error: unknown) => {
      if (!isSetback(error)) throw error;
    });
    const suspends =
      user.status === "active" && (part?.change?.after as User | undefined)?.status === status && status !== "active";
    if (part?.change)
      return { ...part, ...step, reason: suspends ? `The user was suspended. ${TAKEN_ALONE}` : TAKEN_ALONE };
  }

  if (status === "active") throw setback;
  if (user.status !== "active" && versions.fields.status === context.stamp) return step;
  const claimed = await claimStatus(context, open, user.status, status);
  const change = await planSuspensionAlone(context, user, claimed.won);
  if (!change) throw setback;
  return { ...step, change, versions: replace(claimed.versions) };
}

/** Whether the command suspends the user, or takes something that they have. */
async function revokes(context: CommandContext, { user, versions }: OpenUser, action: Upsert): Promise<boolean> {
  const { status = "active" } = action.values;
  const roles = await Memberships.of(context, versions, user);
  if (action.roles) await roles.withdrawAllBut(action.roles);
  return status !== "active" || roles.isTouched || Object.keys(takingAway(user ?? {}, action.values)).length > 0;
}

/** `isRepeat`: a sender with less authority has sent the same command. */
export async function upsertUser(context: CommandContext, action: Upsert, isRepeat: boolean): Promise<Step> {
  const named = await openUser(context, action.username);
  const followed = await followUser(context, named);
  const open = followed.isRenamed && (await revokes(context, followed, action)) ? followed : named;
  const isOvertaken = open.isRenamed || isNewer(open.versions.deleted, context.stamp);
  const skipped = isRepeat ? REPEATED : isOvertaken ? deletedSince("user") : undefined;
  return upsert(context, open, action, skipped).catch((error: unknown) => upsertPart(context, open, action, error));
}
