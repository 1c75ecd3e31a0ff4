import type { Caller } from "../../model/caller.ts";
import { DirectoryError, InvalidError, invalid, isRefusal, quote } from "../../model/errors.ts";
import { newId } from "../../model/ids.ts";
import { LIMITS } from "../../model/limits.ts";
import type { Role, RoleDraft } from "../../model/role.ts";
import type { User } from "../../model/user.ts";
import { holderIds } from "../../store/holders.ts";
import { findRole } from "../../store/roles.ts";
import { sandboxOf } from "../../store/sandbox.ts";
import type { Directory } from "../../store/store.ts";
import { findUser } from "../../store/users.ts";
import { planNewRole } from "../roles/change.ts";
import { findAuthorizedRole } from "../roles/get.ts";
import { asTarget, authorize, authorizePart } from "../runner/authorize.ts";
import { type Context, runAsCaller } from "../runner/context.ts";
import { planUser } from "../users/plan.ts";
import { HOLDER_IDS_PER_CALL } from "./holder-ids.ts";

/** One call has no time to store more steps than this. */
export const PLAN_LIMIT = { steps: 3_000 };
const USERS_PER_READ = 300;

export interface DesiredMembers {
  /** By user id, whether that user is to hold the role. */
  holds: ReadonlyMap<string, boolean>;
  /** Nobody else is to hold it. Only then are the present holders read. */
  exclusive: boolean;
}

export interface HolderStep {
  userId: string;
  holds: boolean;
}

/** The steps that still lead to the desired members, removals first. Each would be allowed now. */
export interface HolderPlan {
  steps: HolderStep[];
  /** False if there is more to do than one plan holds. */
  isWhole: boolean;
  /** The first refusal. With it, `steps` has only removals: one user's refusal must not keep another in the role. */
  refusal?: DirectoryError;
}

/** Says which of many users an error is about. */
export function aboutHolder(userId: string, error: unknown): unknown {
  if (error instanceof InvalidError) {
    return new InvalidError(
      error.problems.map(({ rule, message }) => ({ field: "holders", rule, message: `${quote(userId)}: ${message}` })),
    );
  }
  if (!(error instanceof DirectoryError) || ["unauthenticated", "rate-limited"].includes(error.code)) return error;
  return new DirectoryError(error.code, `User ${quote(userId)}: ${error.message}`, { cause: error });
}

async function wantedSteps(context: Context, role: Role, { holds, exclusive }: DesiredMembers): Promise<HolderStep[]> {
  const wanted = new Map([...holds].filter(([, isToHold]) => isToHold || !exclusive));
  if (exclusive) {
    authorize(context, "GetUserCollection");
    let surplus = 0;
    for await (const id of holderIds(context.store, context.organizationId, role.number)) {
      if (holds.get(id)) wanted.delete(id);
      else if (surplus++ <= PLAN_LIMIT.steps) wanted.set(id, false);
      else break;
    }
  }
  return [...wanted]
    .map(([userId, isToHold]) => ({ userId, holds: isToHold }))
    .sort((one, other) => Number(one.holds) - Number(other.holds));
}

/** Whether the step changes anything. Throws what `assignRole` or `unassignRole` would. */
async function dryRunStep(context: Context, role: Role, step: HolderStep, user: User | undefined): Promise<boolean> {
  const target = user ? asTarget(user) : { userId: step.userId };
  authorizePart(context, step.holds ? "AddUserRole" : "RemoveUserRole", target, { roleId: role.id });
  if (!user && step.holds) throw invalid("holders", "unknown-reference", "is no user's id");
  if (!user || user.assignments.some((each) => each.role === role.number) === step.holds) return false;

  const held = (await context.snapshot.rolesOf(user)).map(({ number }) => number);
  const numbers = step.holds ? [...held, role.number] : held.filter((number) => number !== role.number);
  if (numbers.length > LIMITS.rolesPerUser) {
    throw invalid("holders", "limit", `already holds ${LIMITS.rolesPerUser} roles, which is the limit`);
  }
  await planUser(context, user, user, { roles: numbers.map((number) => ({ role: { number } })) });
  return true;
}

async function planSteps(context: Context, role: Role, desired: DesiredMembers): Promise<HolderPlan> {
  const { store, organizationId } = context;
  if (desired.holds.size > HOLDER_IDS_PER_CALL) {
    throw invalid("holders", "limit", `one request may name at most ${HOLDER_IDS_PER_CALL}`);
  }
  const wanted = await wantedSteps(context, role, desired);
  const steps: HolderStep[] = [];
  let refusal: DirectoryError | undefined;
  const plan = (isWhole: boolean): HolderPlan => {
    if (!refusal) return { steps, isWhole };
    const removals = steps.filter(({ holds }) => !holds);
    if (removals.length === 0) throw refusal;
    return { steps: removals, isWhole, refusal };
  };
  for (let start = 0; start < wanted.length; start += USERS_PER_READ) {
    const batch = wanted.slice(start, start + USERS_PER_READ);
    const users = await Promise.all(batch.map(({ userId }) => findUser(store, organizationId, { id: userId })));
    for (const [at, step] of batch.entries()) {
      if (steps.length === PLAN_LIMIT.steps) return plan(false);
      if (refusal && step.holds) return plan(true);
      const isNeeded = await dryRunStep(context, role, step, users[at]).catch((error: unknown) => {
        const named = aboutHolder(step.userId, error);
        if (!isRefusal(named)) throw named;
        refusal ??= named;
        return false;
      });
      if (isNeeded) steps.push(step);
    }
  }
  return plan(true);
}

/** Stores nothing. Throws if a step is refused, unless there are removals that can go ahead without it. */
export function planHolders(
  directory: Directory,
  caller: Caller,
  role: Role,
  desired: DesiredMembers,
): Promise<HolderPlan> {
  return runAsCaller(directory, caller, async (context) =>
    planSteps(context, await findAuthorizedRole(context, "GetRole", { number: role.number }), desired),
  );
}

/** The same for a role that is yet to be created. */
export async function planHoldersOfNewRole(
  directory: Directory,
  caller: Caller,
  draft: RoleDraft,
  userIds: readonly string[],
): Promise<HolderPlan> {
  const id = newId("role");
  const { organizationId, change } = await runAsCaller(directory, caller, async (context) => {
    authorize(context, "PostRole", { roleId: id });
    return { ...context, ...(await planNewRole(context, id, draft)) };
  });
  const { store, pretend } = sandboxOf(directory.store, organizationId);
  pretend(change?.writes ?? []);
  const desired = { holds: new Map(userIds.map((userId) => [userId, true])), exclusive: false };
  return runAsCaller({ ...directory, store }, caller, async (context) =>
    planSteps(context, (await findRole(store, context.snapshot, { id })) as Role, desired),
  );
}
