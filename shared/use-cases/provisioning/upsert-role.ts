import { takenFrom, takingAway } from "../../guard/narrowing.ts";
import { guardRole } from "../../guard/role.ts";
import type { RoleValues } from "../../model/command.ts";
import { InvalidError } from "../../model/errors.ts";
import { ROLE_FIELD_CLASSES } from "../../model/field-classes.ts";
import { type FieldVersions, mergeFields, noteUpsert } from "../../model/field-versions.ts";
import { ROLE_DEFAULTS, type Role, type RoleDraft, type RoleRef } from "../../model/role.ts";
import { isNewer, type Stamp } from "../../model/stamp.ts";
import { authorizeSave } from "../feeds/authorize-by-name.ts";
import { HELD_BACK, holdBackFromRole } from "../feeds/hold-back.ts";
import { REVOKED_ALONE } from "../feeds/revoking-part.ts";
import { planNewRole, planRoleUpdate } from "../roles/change.ts";
import { findRoles } from "../roles/get.ts";
import { parametersOf } from "../runner/authorize.ts";
import { type CommandContext, noteRevocation, revokedMeanwhile } from "../runner/deferred.ts";
import { followRenamedRole, isVoidedByDeletion, type LoadedRole, loadRole, lookUpRole, requireRole } from "./load.ts";
import { forceRevocations, type Merged, withoutRepeats, wouldPass } from "./merge-fields.ts";
import { APPLIED, type CommandPlan, deletedMeanwhile, deletedSince, REPEATED, SUPERSEDED } from "./plan.ts";

const RENAMED = "The role has been renamed. Only what takes access away was applied.";

export function authorizeRoleSave(context: CommandContext, { role, id }: LoadedRole): void {
  authorizeSave(context, role ? "PutRole" : "PostRole", { roleId: id });
}

/** A junior that was deleted after `stamp` is left out. */
export async function resolveJuniors(context: CommandContext, refs: RoleRef[], stamp: Stamp): Promise<RoleRef[]> {
  const states = await Promise.all(refs.map((ref) => lookUpRole(context, ref)));
  return states
    .filter(({ deleted }) => !isNewer(deleted, stamp))
    .map((state) => ({ number: requireRole(state).number }));
}

/** Plans to update the role with `won`, or to make one out of that and the values that the field versions carry. */
export async function planRoleSave(
  context: CommandContext,
  { role: before, name, id, replace }: LoadedRole,
  versions: FieldVersions,
  won: RoleDraft,
): Promise<CommandPlan> {
  const { carried, fields } = versions;
  const values: RoleDraft = before ? won : { ...carried?.values, ...won };
  const draft = {
    ...values,
    juniors: values.juniors && (await resolveJuniors(context, values.juniors, fields.juniors ?? "")),
  };
  const { role, change } = before
    ? await planRoleUpdate(context, before, draft)
    : await planNewRole(context, id, { ...draft, name: carried?.name ?? name });
  const next = before
    ? noteRevocation(context, versions, takenFrom(before, role))
    : { ...versions, created: versions.upserted, renamed: undefined };
  return { ...APPLIED, change, versions: replace({ ...next, carried: undefined }) };
}

/** The role and the command's values, with juniors as the numbers of those that exist. */
async function comparable(
  context: CommandContext,
  role: Role,
  values: RoleValues,
): Promise<[Role, Omit<RoleValues, "juniors"> & { juniors?: number[] }]> {
  const numbersOf = (roles: (Role | undefined)[]): number[] => roles.flatMap((each) => each?.number ?? []);
  const juniors = values.juniors && numbersOf(await findRoles(context, values.juniors));
  return [
    { ...role, juniors: numbersOf(await context.snapshot.roles(role.juniors)) },
    { ...values, juniors },
  ];
}

async function revokingValues(context: CommandContext, role: Role, values: RoleValues): Promise<RoleDraft> {
  const { juniors, ...others } = takingAway(...(await comparable(context, role, values)));
  return { ...others, ...(juniors && { juniors: juniors.map((number) => ({ number })) }) };
}

/** Whether the guard would let the sender empty the role. */
async function couldChange(context: CommandContext, role: Role): Promise<boolean> {
  const { number, requiredLevel } = role;
  const before = await context.snapshot.load([number]);
  const after = before.with(number, { ...role, ...ROLE_DEFAULTS, requiredLevel, juniors: [] });
  return wouldPass(async () => guardRole(context.actor, { number, before, after }, [], parametersOf(context, {})));
}

/** Which values win. A stamp blocks older commands, so a sender may stamp only fields that they could change. */
async function mergeUpsert(
  context: CommandContext,
  loaded: LoadedRole,
  values: RoleValues,
): Promise<Merged<RoleDraft>> {
  const { stamp } = context;
  const { role, versions } = loaded;
  if (!role || (await couldChange(context, role))) return mergeFields(noteUpsert(versions, stamp), stamp, values);
  const [current, wanted] = await comparable(context, role, values);
  const { juniors, ...others } = withoutRepeats(ROLE_FIELD_CLASSES, current, wanted);
  const isComplete = wanted.juniors?.length === values.juniors?.length;
  return mergeFields(versions, stamp, { ...others, juniors: juniors || !isComplete ? values.juniors : undefined });
}

/** With `ifNothingRevoked`, only what takes access away counts, and that plan is the answer if nothing does. */
async function upsert(
  context: CommandContext,
  name: string,
  values: RoleValues,
  ifNothingRevoked?: CommandPlan,
): Promise<CommandPlan> {
  const named = await loadRole(context, name);
  const followed = await followRenamedRole(context, named);
  const revoking = followed.role ? await revokingValues(context, followed.role, values) : {};
  const loaded = Object.keys(revoking).length > 0 ? followed : named;
  const { role } = loaded;
  authorizeRoleSave(context, loaded);

  // Of a command that would be skipped, what takes access away may still count.
  const isOvertaken = loaded.isRenamed || isNewer(loaded.versions.deleted, context.stamp);
  const skipped = ifNothingRevoked ?? (isOvertaken ? deletedSince("role") : undefined);
  if (skipped && (!role || (await isVoidedByDeletion(context, loaded)))) return skipped;
  const revocations = await revokedMeanwhile(context, loaded.versions);
  if (!role && revocations.some(({ taken }) => !taken)) return deletedMeanwhile("role");

  const merged = skipped ? { won: {}, versions: loaded.versions } : await mergeUpsert(context, loaded, values);
  const { won, versions } = await forceRevocations<RoleDraft>(context, merged, revoking);
  const hasEffect = !role || Object.keys(won).length > 0;
  if (!hasEffect && skipped) return skipped;
  if (!hasEffect && isNewer(versions.upserted, context.stamp)) return SUPERSEDED;

  const draft = role ? await holdBackFromRole(context, role, won, revocations) : won;
  const reason = loaded.isRenamed ? RENAMED : draft === won ? undefined : HELD_BACK;
  return { ...(await planRoleSave(context, loaded, versions, draft)), reason };
}

/** `isRepeat`: a less privileged sender has already sent the same command. */
export async function upsertRole(
  context: CommandContext,
  name: string,
  values: RoleValues,
  isRepeat: boolean,
): Promise<CommandPlan> {
  try {
    return await upsert(context, name, values, isRepeat ? REPEATED : undefined);
  } catch (failure) {
    // Whoever may edit the role can fill its record, and must not block a revocation by that.
    if (!(failure instanceof InvalidError && failure.problems.every(({ rule }) => rule === "limit"))) throw failure;
    const part = await upsert(context, name, values, SUPERSEDED);
    if (!part.change) throw failure;
    return { ...part, status: "pending", reason: REVOKED_ALONE, failure };
  }
}
