import { createHash } from "node:crypto";
import type { Caller } from "../../model/caller.ts";
import type { Precondition } from "../../model/draft.ts";
import { DirectoryError } from "../../model/errors.ts";
import type { RoleDraft } from "../../model/role.ts";
import type { Directory } from "../../store/store.ts";
import { getRole, type RoleRow } from "../roles/get.ts";
import { createRole, updateRole } from "../roles/save.ts";
import { changeHolders, onlyRemovals } from "./change-holders.ts";
import { type DesiredMembers, type HolderPlan, planHolders, planHoldersOfNewRole } from "./plan-holders.ts";

function unlessRefused(error: unknown): undefined {
  if (error instanceof DirectoryError && (error.code === "not-found" || error.code === "forbidden")) return undefined;
  throw error;
}

/** The store's own message would say that nothing was changed. */
function asUnfinished(cause: unknown): never {
  if (!(cause instanceof DirectoryError && cause.code === "unavailable")) throw cause;
  const message = "The role and its holders were stored, but the last step failed. Send the same request again.";
  throw new DirectoryError("unavailable", message, { cause });
}

/** The caller may just have given up the right to read. The write stands all the same, and `row` is out of date. */
function reread(directory: Directory, caller: Caller, row: RoleRow): Promise<RoleRow> {
  return getRole(directory, caller, { number: row.role.number }).catch(() => row);
}

/** Creates the role, or finds the one that the same request has begun, and plans what is left to do. */
async function createOrResume(
  directory: Directory,
  caller: Caller,
  draft: RoleDraft,
  desired: DesiredMembers,
): Promise<[RoleRow, HolderPlan]> {
  const userIds = [...desired.holds.keys()];
  // Stored roles hold this digest, so neither its input nor its place in the vendor data may change.
  const unfinished = createHash("sha256")
    .update(JSON.stringify([draft, userIds]))
    .digest("base64url");
  const begun = await getRole(directory, caller, { name: draft.name ?? "" }).catch(unlessRefused);
  if (begun?.role.vendor.scim?.unfinished === unfinished) {
    return [begun, await planHolders(directory, caller, begun.role, { ...desired, exclusive: false })];
  }
  const plan = await planHoldersOfNewRole(directory, caller, draft, userIds);
  const vendor = { ...draft.vendor, scim: { ...draft.vendor?.scim, unfinished } };
  return [await createRole(directory, caller, { ...draft, vendor }), plan];
}

/**
 * A role with holders takes several transactions, and none is started after `deadline`. Until the last, the role
 * carries a digest of the request. If the same request is sent again, it goes on with that role and does not find the
 * name taken.
 */
export async function createRoleWithHolders(
  directory: Directory,
  caller: Caller,
  draft: RoleDraft,
  desired: DesiredMembers,
  deadline: number,
): Promise<RoleRow> {
  if (desired.holds.size === 0) return createRole(directory, caller, draft);
  const [row, plan] = await createOrResume(directory, caller, draft, desired);
  await changeHolders(directory, caller, row.role, plan, deadline);
  const ref = { number: row.role.number };
  const finishing = updateRole(directory, caller, ref, { vendor: { scim: { unfinished: null } } }).catch(asUnfinished);
  // The caller may lack the right to change the role.
  return (await finishing.catch(unlessRefused)) ?? reread(directory, caller, row);
}

interface RoleAndHolders {
  edit(current: Pick<RoleRow, "role">): RoleDraft;
  /** If not, the caller needs no right to change the role. Like `edit`, it may refuse the request. */
  changesRole(): boolean;
  precondition: Precondition;
  desired: DesiredMembers;
}

/** The holders are planned first, so that a request which is refused stores nothing but the removals that are allowed. */
export async function updateRoleWithHolders(
  directory: Directory,
  caller: Caller,
  row: RoleRow,
  { edit, changesRole, precondition, desired }: RoleAndHolders,
  deadline: number,
): Promise<RoleRow> {
  const ref = { number: row.role.number };
  let plan = await planHolders(directory, caller, row.role, desired);
  let saved = row;
  try {
    if (!plan.refusal && changesRole()) saved = await updateRole(directory, caller, ref, edit, { precondition });
  } catch (error) {
    plan = onlyRemovals(plan, error);
  }
  await changeHolders(directory, caller, row.role, plan, deadline);
  return plan.steps.length > 0 ? reread(directory, caller, saved) : saved;
}
