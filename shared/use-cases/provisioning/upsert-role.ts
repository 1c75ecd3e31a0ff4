import { takingAway } from "../../guard/narrowing.ts";
import { guardRole } from "../../guard/role.ts";
import type { RoleValues } from "../../model/command.ts";
import { InvalidError } from "../../model/errors.ts";
import { ROLE_FIELD_CLASSES } from "../../model/field-classes.ts";
import { claimFields, type FieldVersions, noteUpsert } from "../../model/field-versions.ts";
import { ROLE_DEFAULTS, type Role, type RoleDraft, type RoleRef } from "../../model/role.ts";
import { isNewer, type Stamp } from "../../model/stamp.ts";
import { authorizeSave } from "../feeds/authorize-by-name.ts";
import { HELD_BACK, holdBackFromRole } from "../feeds/hold-back.ts";
import { TAKEN_ALONE } from "../feeds/revoking-part.ts";
import { planNewRole, planRoleUpdate } from "../roles/change.ts";
import { findRoles } from "../roles/get.ts";
import { parametersOf } from "../runner/authorize.ts";
import { type CommandContext, revokedMeanwhile, withRoleRevocation } from "../runner/deferred.ts";
import { followRole, isVoid, lookUpRole, type OpenRole, openRole, requireRole } from "./load.ts";
import { type Claimed, overrule, withoutRepeats, wouldPass } from "./merge-fields.ts";
import { DONE, deletedMeanwhile, deletedSince, REPEATED, type Step, SUPERSEDED } from "./plan.ts";

const RENAMED = "The role has been renamed. Only what takes access away was applied.";

export function authorizeRoleSave(context: CommandContext, { role, id }: OpenRole): void {
  authorizeSave(context, role ? "PutRole" : "PostRole", { roleId: id });
}

/** A junior that was deleted after `stamp` is left out. */
export async function resolveJuniors(context: CommandContext, refs: RoleRef[], stamp: Stamp): Promise<RoleRef[]> {
  const states = await Promise.all(refs.map((ref) => lookUpRole(context, ref)));
  return states
    .filter(({ deleted }) => !isNewer(deleted, stamp))
    .map((state) => ({ number: requireRole(state).number }));
}

/** Updates the role with `won`, or makes one out of that and all that the ledger still holds. */
export async function saveRole(
  context: CommandContext,
  { role: before, name, id, replace }: OpenRole,
  versions: FieldVersions,
  won: RoleDraft,
): Promise<Step> {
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
    ? withRoleRevocation(context, versions, before, role)
    : { ...versions, created: versions.upserted, renamed: undefined };
  return { ...DONE, change, versions: replace({ ...next, carried: undefined }) };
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

async function takingFrom(context: CommandContext, role: Role, values: RoleValues): Promise<RoleDraft> {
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

/** The command's place in the order. A stamp holds up other commands, so it is guarded like a change of its field. */
async function claim(context: CommandContext, open: OpenRole, values: RoleValues): Promise<Claimed<RoleDraft>> {
  const { stamp } = context;
  const { role, versions } = open;
  if (!role || (await couldChange(context, role))) return claimFields(noteUpsert(versions, stamp), stamp, values);
  const [current, wanted] = await comparable(context, role, values);
  const { juniors, ...others } = withoutRepeats(ROLE_FIELD_CLASSES, current, wanted);
  const isComplete = wanted.juniors?.length === values.juniors?.length;
  return claimFields(versions, stamp, { ...others, juniors: juniors || !isComplete ? values.juniors : undefined });
}

/** With `instead`, only what takes access away counts, and that is the answer if nothing does. */
async function upsert(context: CommandContext, name: string, values: RoleValues, instead?: Step): Promise<Step> {
  const named = await openRole(context, name);
  const followed = await followRole(context, named);
  const taking = followed.role ? await takingFrom(context, followed.role, values) : {};
  const open = Object.keys(taking).length > 0 ? followed : named;
  const { role } = open;
  authorizeRoleSave(context, open);

  // Of a command that would be skipped, what takes access away may still count.
  const isOvertaken = open.isRenamed || isNewer(open.versions.deleted, context.stamp);
  const skipped = instead ?? (isOvertaken ? deletedSince("role") : undefined);
  if (skipped && (!role || (await isVoid(context, open)))) return skipped;
  const revocations = await revokedMeanwhile(context, open.versions);
  if (!role && revocations.some(({ taken }) => !taken)) return deletedMeanwhile("role");

  const claimed = skipped ? { won: {}, versions: open.versions } : await claim(context, open, values);
  const { won, versions } = await overrule<RoleDraft>(context, claimed, taking);
  const hasSay = !role || Object.keys(won).length > 0;
  if (!hasSay && skipped) return skipped;
  if (!hasSay && isNewer(versions.upserted, context.stamp)) return SUPERSEDED;

  const draft = role ? await holdBackFromRole(context, role, won, revocations) : won;
  const reason = open.isRenamed ? RENAMED : draft === won ? undefined : HELD_BACK;
  return { ...(await saveRole(context, open, versions, draft)), reason };
}

/** `isRepeat`: a sender with less authority has sent the same command. */
export async function upsertRole(
  context: CommandContext,
  name: string,
  values: RoleValues,
  isRepeat: boolean,
): Promise<Step> {
  try {
    return await upsert(context, name, values, isRepeat ? REPEATED : undefined);
  } catch (setback) {
    // Any editor can fill the record.
    if (!(setback instanceof InvalidError && setback.problems.every(({ rule }) => rule === "limit"))) throw setback;
    const part = await upsert(context, name, values, SUPERSEDED);
    if (!part.change) throw setback;
    return { ...part, status: "pending", reason: TAKEN_ALONE, setback };
  }
}
