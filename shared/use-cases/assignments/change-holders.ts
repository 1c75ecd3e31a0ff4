import type { Caller } from "../../model/caller.ts";
import {
  DirectoryError,
  isRefusal,
  NotFoundError,
  PartlyStoredError,
  RateLimitedError,
  withNote,
} from "../../model/errors.ts";
import type { Role } from "../../model/role.ts";
import type { Directory } from "../../store/store.ts";
import { assignRole, unassignRole } from "./assign.ts";
import { aboutHolder, type HolderPlan, type HolderStep } from "./plan-holders.ts";

/** How many transactions run at once: few enough that two seldom pick the same shard of the counts. */
const LANES = 6;

function stopped(error: unknown, stored: number): unknown {
  if (!(error instanceof DirectoryError) || stored === 0) return error;
  const note = `${stored} of the changes were stored, and it is safe to send the same request again.`;
  const message = withNote(error.message, note);
  if (error instanceof RateLimitedError) return new RateLimitedError(message, error.limit, error.resetsAt);
  return new DirectoryError(error.code, message, { cause: error });
}

/**
 * Carries out a plan, one user a transaction, and starts no step after `deadline`. Unless the role then has the desired
 * members, it throws and says how far it got. A new plan for the same members goes on from there.
 */
export async function changeHolders(
  directory: Directory,
  caller: Caller,
  role: Role,
  { steps, isWhole, refusal }: HolderPlan,
  deadline: number,
): Promise<void> {
  const failures: unknown[] = [];
  let stored = 0;
  // The first steps are taken however late it is, so that every call gets further.
  const hasTime = (): boolean => stored + failures.length === 0 || directory.now() < deadline;
  // A removal does not depend on any other step.
  const mayTake = ({ holds }: HolderStep): boolean => hasTime() && (!holds || failures.length === 0);

  const work = async (queue: Iterator<HolderStep>): Promise<void> => {
    for (let next = queue.next(); !next.done && mayTake(next.value); next = queue.next()) {
      const { userId, holds } = next.value;
      try {
        await (holds ? assignRole : unassignRole)(directory, caller, {
          user: { id: userId },
          role: { number: role.number },
        });
        stored++;
      } catch (error) {
        // For a user who has been deleted since the plan, nothing is left to do.
        if (error instanceof NotFoundError && error.kind === "user") stored++;
        else failures.push(aboutHolder(userId, error));
      }
    }
  };

  // The caller's own role goes last: it may be what allows the other steps.
  const { user, organizationId } = caller.identity;
  const isOwn = ({ userId }: HolderStep): boolean => userId === user.id && organizationId === role.organizationId;
  const others = steps.filter((step) => !isOwn(step)).values();
  await Promise.all(Array.from({ length: LANES }, () => work(others)));
  if (isWhole) await work(steps.filter(isOwn).values());

  if (failures.length > 0) throw stopped(failures[0], stored);
  if (stored === steps.length && isWhole) {
    if (!refusal) return;
    const removed = stored === 1 ? "1 member was" : `${stored} members were`;
    throw new PartlyStoredError(refusal, `${removed} removed, and the rest was not stored.`);
  }
  const left = `${isWhole ? "" : "at least "}${Math.max(1, steps.length - stored)}`;
  throw new DirectoryError(
    "unavailable",
    `Time ran out: ${stored} changes of holders were stored, and ${left} are left. Send the same request again, and it goes on from there.`,
  );
}

/** A plan's removals, for when another part of the request was refused. Throws `error` if there are none. */
export function onlyRemovals({ steps, isWhole }: HolderPlan, error: unknown): HolderPlan {
  const removals = steps.filter(({ holds }) => !holds);
  if (removals.length === 0 || !isRefusal(error)) throw error;
  return { steps: removals, isWhole: isWhole || removals.length < steps.length, refusal: error };
}
