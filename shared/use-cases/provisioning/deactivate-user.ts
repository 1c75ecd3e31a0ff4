import { takingAway } from "../../guard/narrowing.ts";
import { mergeFields } from "../../model/field-versions.ts";
import { asUnguarded, isNewer } from "../../model/stamp.ts";
import type { User } from "../../model/user.ts";
import { asTarget, authorizePart } from "../runner/authorize.ts";
import { type CommandContext, noteRevocation } from "../runner/deferred.ts";
import { guardUserTransition } from "../users/change.ts";
import { planUser } from "../users/plan.ts";
import { followRenamedUser, isVoidedByDeletion, type LoadedUser, loadUser } from "./load.ts";
import { forceRevocations, type Merged, wouldPass } from "./merge-fields.ts";
import { APPLIED, type CommandPlan, deletedSince, MissingError, REPEATED, SUPERSEDED } from "./plan.ts";

type Status = User["status"];

export function mergeStatus(
  context: CommandContext,
  { user, versions }: LoadedUser,
  current: Status,
  status: Status,
): Promise<Merged<{ status: Status }>> {
  const merged = mergeFields(versions, user ? context.stamp : asUnguarded(context.stamp), { status });
  return forceRevocations(context, merged, takingAway({ status: current }, { status }), user);
}

/** The status is noted at once, so that an older upsert that is still on its way makes a user who is never active. */
async function deactivateMissingUser(context: CommandContext, loaded: LoadedUser): Promise<CommandPlan> {
  const { carried, deleted, upserted } = loaded.versions;
  if (!upserted && isNewer(deleted, context.stamp)) return deletedSince("user");
  const current = (carried?.values.status as Status | undefined) ?? "active";
  const { won, versions } = await mergeStatus(context, loaded, current, "inactive");
  if (!won.status) return SUPERSEDED;
  return {
    status: "pending",
    reason: new MissingError("user", loaded.username).message,
    versions: loaded.replace({ ...versions, carried: { ...carried, values: { ...carried?.values, ...won } } }),
  };
}

/** `isRepeat`: a less privileged sender has already sent the same command. */
export async function deactivateUser(
  context: CommandContext,
  username: string,
  isRepeat: boolean,
): Promise<CommandPlan> {
  const loaded = await followRenamedUser(context, await loadUser(context, username));
  const { user, replace } = loaded;
  authorizePart(context, "SuspendUser", { ...(user ? asTarget(user) : { username }), status: "inactive" });
  if (await isVoidedByDeletion(context, loaded)) return deletedSince("user");
  if (!user) return deactivateMissingUser(context, loaded);

  const { won, versions } = await mergeStatus(context, loaded, user.status, "inactive");
  const { change } = await planUser(context, user, user, won);
  if (user.status === "active") return change ? { ...APPLIED, change, versions: replace(versions) } : SUPERSEDED;

  // The user is suspended already, so their record gets no note of this revocation. The field versions get one, if the
  // sender could have suspended them.
  const plan = { ...(isRepeat ? REPEATED : won.status ? APPLIED : SUPERSEDED), change };
  const suspension = { user, before: { ...user, status: "active" as const }, after: user };
  if (!change && !(await wouldPass(() => guardUserTransition(context, suspension)))) return plan;
  return { ...plan, versions: replace(noteRevocation(context, versions, ["status"])) };
}
