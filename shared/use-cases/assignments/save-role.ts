import { createHash } from "node:crypto";
import type { Caller } from "../../model/caller.ts";
import { DirectoryError } from "../../model/errors.ts";
import type { RoleDraft } from "../../model/role.ts";
import type { Directory } from "../../store/store.ts";
import { getRole, type RoleRow } from "../roles/get.ts";
import { createRole, updateRole } from "../roles/save.ts";
import { changeHolders } from "./change-holders.ts";
import { type DesiredMembers, type HolderPlan, planHolders, planHoldersOfNewRole } from "./plan-holders.ts";

function unlessRefused(error: unknown): undefined {
  if (error instanceof DirectoryError && (error.code === "not-found" || error.code === "forbidden")) return undefined;
  throw error;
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
  const finishing = updateRole(directory, caller, ref, { vendor: { scim: { unfinished: null } } });
  // The caller may lack the right to change the role, or to read it. What has been stored stands all the same.
  return (await finishing.catch(unlessRefused)) ?? getRole(directory, caller, ref).catch(() => row);
}
