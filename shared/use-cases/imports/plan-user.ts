import { type Hasher, passwordHasher, verifyPassword } from "../../auth/password.ts";
import { checkChosenId } from "../../model/draft.ts";
import type { DirectoryError } from "../../model/errors.ts";
import type { FieldVersions } from "../../model/field-versions.ts";
import { newId } from "../../model/ids.ts";
import { setsPassword, type User, UserDraft } from "../../model/user.ts";
import { validate } from "../../model/validate.ts";
import { readFieldVersions } from "../../store/field-versions.ts";
import { findUser, readPasswordHash } from "../../store/users.ts";
import { authorizeSave } from "../feeds/authorize-by-name.ts";
import { HELD_BACK, holdBackFromUser } from "../feeds/hold-back.ts";
import { findRenamedUser } from "../feeds/renamed.ts";
import { mayBeBlockedByOthers, REVOKED_ALONE, revokingPart } from "../feeds/revoking-part.ts";
import { planSuspensionAlone, SUSPENDED_ALONE } from "../feeds/suspend-alone.ts";
import { findRoles } from "../roles/get.ts";
import { asTarget } from "../runner/authorize.ts";
import type { Context } from "../runner/context.ts";
import { type DeferredContext, revokedMeanwhile } from "../runner/deferred.ts";
import { writeParametersOf } from "../users/change.ts";
import { toUserRow } from "../users/get.ts";
import { planNewUser, planUser, planUserUpdate, type UserPlan } from "../users/plan.ts";
import { asRefusal, deletedMeanwhile, OTHER_ID, type RowPlan, unlessInvisible } from "./plan.ts";
import type { DesiredUser, ImportedUser } from "./source.ts";

const NO_SECRET = "A file holds no second factor. The password opens nothing until an administrator issues one.";
const RENAMED = "The user has been renamed. Only what takes access away was stored.";

/** For a plan that is never committed. */
const skipHashing: Hasher = async () => "unhashed";

async function planDesired(
  context: Context,
  before: User | undefined,
  { id }: ImportedUser,
  { draft, belowLevel = [] }: DesiredUser,
  hash: Hasher,
): Promise<UserPlan> {
  const plan = (input: UserDraft): Promise<UserPlan> => {
    if (before) return planUserUpdate(context, before, input, hash);
    if (id === undefined) return planNewUser(context, "PostUser", newId("usr"), input, hash);
    checkChosenId(id);
    return planNewUser(context, "PutUser", id, input, hash);
  };
  const found = await findRoles(
    context,
    belowLevel.map((name) => ({ name })),
  );
  const gained = belowLevel.flatMap((name, at) => {
    const role = found[at]?.number;
    return role === undefined || before?.assignments.some((held) => held.role === role) ? [] : [{ name, role }];
  });
  if (gained.length === 0) return plan(draft);

  // Only a new assignment needs the level. So authorize the rest, and then guard the whole as if these were old.
  const roles = draft.roles?.filter(({ role }) => !gained.some(({ name }) => "name" in role && role.name === name));
  const { user } = await plan({ ...draft, roles });
  const base = before ?? user;
  const assignments = [...base.assignments, ...gained.map(({ role }) => ({ role, validFrom: null, validTo: null }))];
  return planUser(context, before, { ...base, assignments }, validate(UserDraft, draft), hash);
}

async function hasPassword({ store, organizationId }: Context, user: User, draft: UserDraft): Promise<boolean> {
  const stored = await readPasswordHash(store, organizationId, user.number);
  if (stored === undefined) return false;
  return draft.password === undefined ? draft.passwordHash === stored : verifyPassword(draft.password, stored);
}

async function planWhole(
  context: Context,
  before: User | undefined,
  row: ImportedUser,
  desired: DesiredUser,
  dryRun: boolean,
): Promise<RowPlan> {
  let draft: UserDraft = { ...desired.draft, username: before?.username ?? row.name };
  if (before && setsPassword(draft)) {
    // Authorize it first as a change of the password, or "unchanged" would confirm a guess to somebody who may not set
    // it.
    await planDesired(context, before, row, { ...desired, draft }, skipHashing);
    if (await hasPassword(context, before, draft)) draft = { ...draft, password: undefined, passwordHash: undefined };
  }
  const { user, change } = await planDesired(
    context,
    before,
    row,
    { ...desired, draft },
    dryRun ? skipHashing : passwordHasher(),
  );
  const hasOtherId = before && row.id !== undefined && row.id !== before.id;
  const lacksSecret = draft.needsSecondFactor && user.secondFactor?.setAt === null;
  const visiblePart = (each: User): User => ({
    ...each,
    assignments: each.assignments
      .filter(({ role }) => context.snapshot.graph.role(role))
      .sort((a, b) => a.role - b.role),
  });
  return {
    change: unlessInvisible(change, before, user, visiblePart),
    notes: [...(desired.notes ?? []), ...(hasOtherId ? [OTHER_ID] : []), ...(lacksSecret ? [NO_SECRET] : [])],
  };
}

function authorizeRow(context: Context, before: User | undefined, { name, id }: ImportedUser, draft: UserDraft): void {
  const asSent = { username: name, ...writeParametersOf(draft) };
  const target = before
    ? { ...asTarget(before), ...writeParametersOf(draft, before) }
    : { ...asSent, userId: id ?? newId("usr") };
  authorizeSave(context, before || id !== undefined ? "PutUser" : "PostUser", target, asSent);
}

/** A row that revokes reaches a user whom a less privileged caller has renamed, and creates no second user. */
async function planRenamed(context: Context, versions: FieldVersions, draft: UserDraft): Promise<RowPlan | undefined> {
  const user = await findRenamedUser(context, versions);
  const part = user && (await revokingPart(context, user, draft));
  if (!user || !part || (Object.keys(part).length === 0 && (draft.status ?? "active") === "active")) return undefined;
  authorizeSave(context, "PutUser", { ...asTarget(user), ...writeParametersOf(part, user) });
  try {
    return { change: (await planUserUpdate(context, user, part)).change, notes: [RENAMED] };
  } catch (error) {
    return planRevokingPart(context, user, part, asRefusal(error));
  }
}

/** What can be stored of a row that was refused. */
async function planRevokingPart(
  context: Context,
  user: User | undefined,
  draft: UserDraft,
  refusal: DirectoryError,
): Promise<RowPlan> {
  const wanted = { validTo: draft.validTo, roles: draft.roles?.map(({ role }) => role) ?? [] };
  if (user && (await mayBeBlockedByOthers(context, user, wanted, refusal))) {
    const part = await revokingPart(context, user, draft);
    const plan = await planUserUpdate(context, user, part).catch(asRefusal);
    const stored = Object.keys(part).join() === "status" ? SUSPENDED_ALONE : REVOKED_ALONE;
    if ("change" in plan && plan.change) return { change: plan.change, notes: [], partial: { stored, refusal } };
  }
  const change = await planSuspensionAlone(context, user, draft);
  if (!change) throw refusal;
  return { change, notes: [], partial: { stored: SUSPENDED_ALONE, refusal } };
}

export async function planUserRow(
  context: DeferredContext,
  row: ImportedUser,
  { timeZone, dryRun }: { timeZone: string; dryRun: boolean },
): Promise<RowPlan> {
  const { store, organizationId, snapshot } = context;
  const before = await findUser(store, organizationId, { username: row.name });
  // After the user, so that a deletion which has just removed them is seen too.
  const versions = await readFieldVersions(store, { organizationId, kind: "user", name: row.name });
  const desired = await row.translate({
    current: before && (await toUserRow(snapshot, before)),
    timeZone,
    hasRole: async (name) => (await findRoles(context, [{ name }]))[0] !== undefined,
  });
  try {
    const renamed = !before && (await planRenamed(context, versions, desired.draft));
    if (renamed) return renamed;
    authorizeRow(context, before, row, desired.draft);
    const revocations = await revokedMeanwhile(context, versions, before);
    if (!before && revocations.some(({ taken }) => !taken)) throw deletedMeanwhile("user");
    const draft = before ? await holdBackFromUser(context, before, desired.draft, revocations) : desired.draft;
    const notes = [...(desired.notes ?? []), ...(draft === desired.draft ? [] : [HELD_BACK])];
    return await planWhole(context, before, row, { ...desired, draft, notes }, dryRun);
  } catch (error) {
    return planRevokingPart(context, before, desired.draft, asRefusal(error));
  }
}
