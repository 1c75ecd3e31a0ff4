import { checkPrecondition, type Precondition } from "../../../shared/model/draft.ts";
import type { Role } from "../../../shared/model/role.ts";
import type { Directory } from "../../../shared/store/store.ts";
import { changeHolders, onlyRemovals } from "../../../shared/use-cases/assignments/change-holders.ts";
import { type DesiredMembers, planHolders } from "../../../shared/use-cases/assignments/plan-holders.ts";
import { getRole, type RoleRow } from "../../../shared/use-cases/roles/get.ts";
import { updateRole } from "../../../shared/use-cases/roles/save.ts";
import type { Call } from "../../runtime/pipeline/handler.ts";
import { type Complex, isUnassigned } from "./schema/members.ts";
import { attributesOf, toRoleDraft, versionOf } from "./shapes/group.ts";

/** Of a function's 28 seconds, the rest is for a last write that keeps losing races. */
export const TIME_FOR_MEMBERS_MS = 15_000;

/** Throws unless the request's tags fit the group, members included. Returns what a write of the role must still find. */
export function checkVersion(row: RoleRow, precondition: Precondition): Precondition {
  checkPrecondition("role", { ...row.role, revision: versionOf(row) }, precondition);
  return typeof precondition.oneOf === "object" ? { oneOf: [row.role.revision] } : {};
}

/** The members are planned first, so that a request which is refused stores nothing but the removals that are allowed. */
export async function changeGroup(
  { request, caller, id, precondition: tags }: Call,
  directory: Directory,
  desired: DesiredMembers,
  change: (group: Complex) => Complex,
): Promise<RoleRow> {
  const row = await getRole(directory, caller, { id });
  const precondition = checkVersion(row, tags);
  const ref = { number: row.role.number };
  const edit = ({ role }: { role: Role }) => toRoleDraft(change({ id, ...attributesOf(role) }), role);
  let plan = await planHolders(directory, caller, row.role, desired);
  let saved = row;
  try {
    // Okta sends the name with every change of members, and that must not take the right to change the role.
    const changesRole = !plan.refusal && !isUnassigned(edit(row));
    if (changesRole) saved = await updateRole(directory, caller, ref, edit, { precondition });
  } catch (error) {
    plan = onlyRemovals(plan, error);
  }
  await changeHolders(directory, caller, row.role, plan, request.time + TIME_FOR_MEMBERS_MS);
  return plan.steps.length > 0 ? rereadGroup(directory, caller, saved) : saved;
}

/** A caller may just have given up the right to read. The write stands all the same, and its tag is then out of date. */
export function rereadGroup(directory: Directory, caller: Call["caller"], row: RoleRow): Promise<RoleRow> {
  return getRole(directory, caller, { number: row.role.number }).catch(() => row);
}
