import { takingAway } from "../../guard/narrowing.ts";
import { claimFields } from "../../model/field-versions.ts";
import { withRevocation } from "../../model/revocation.ts";
import { isNewer, unguarded } from "../../model/stamp.ts";
import type { User } from "../../model/user.ts";
import { asTarget, authorizePart } from "../runner/authorize.ts";
import { type CommandContext, revocationBy } from "../runner/deferred.ts";
import { guardUserStep } from "../users/change.ts";
import { planUser } from "../users/plan.ts";
import { followUser, isVoid, type OpenUser, openUser } from "./load.ts";
import { type Claimed, overrule, wouldPass } from "./merge-fields.ts";
import { DONE, deletedSince, MissingError, REPEATED, type Step, SUPERSEDED } from "./plan.ts";

type Status = User["status"];

export function claimStatus(
  context: CommandContext,
  { user, versions }: OpenUser,
  current: Status,
  status: Status,
): Promise<Claimed<{ status: Status }>> {
  const claimed = claimFields(versions, user ? context.stamp : unguarded(context.stamp), { status });
  return overrule(context, claimed, takingAway({ status: current }, { status }), user);
}

/** Noted at once, so that a "joined" which is still on its way makes a user who is never active. */
async function noteAhead(context: CommandContext, open: OpenUser): Promise<Step> {
  const { carried, deleted, upserted } = open.versions;
  if (!upserted && isNewer(deleted, context.stamp)) return deletedSince("user");
  const current = (carried?.values.status as Status | undefined) ?? "active";
  const { won, versions } = await claimStatus(context, open, current, "inactive");
  if (!won.status) return SUPERSEDED;
  return {
    status: "pending",
    reason: new MissingError("user", open.username).message,
    versions: open.replace({ ...versions, carried: { ...carried, values: { ...carried?.values, ...won } } }),
  };
}

/** `isRepeat`: a sender with less authority has sent the same command. */
export async function deactivateUser(context: CommandContext, username: string, isRepeat: boolean): Promise<Step> {
  const open = await followUser(context, await openUser(context, username));
  const { user, replace } = open;
  authorizePart(context, "SuspendUser", { ...(user ? asTarget(user) : { username }), status: "inactive" });
  if (await isVoid(context, open)) return deletedSince("user");
  if (!user) return noteAhead(context, open);

  const { won, versions } = await claimStatus(context, open, user.status, "inactive");
  const { change } = await planUser(context, user, user, won);
  if (user.status === "active") return change ? { ...DONE, change, versions: replace(versions) } : SUPERSEDED;

  // The user's record shows no revocation, so the ledger has to, if the sender could have made it.
  const step = { ...(isRepeat ? REPEATED : won.status ? DONE : SUPERSEDED), change };
  const suspension = { user, before: { ...user, status: "active" as const }, after: user };
  if (!change && !(await wouldPass(() => guardUserStep(context, suspension)))) return step;
  const revocations = withRevocation(versions.revocations, revocationBy(context, ["status"]));
  return { ...step, versions: replace({ ...versions, revocations }) };
}
