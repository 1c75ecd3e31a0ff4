import { checkPrecondition, type Precondition } from "../../../shared/model/draft.ts";
import type { Role, RoleDraft } from "../../../shared/model/role.ts";
import type { Directory } from "../../../shared/store/store.ts";
import type { DesiredMembers } from "../../../shared/use-cases/assignments/plan-holders.ts";
import { updateRoleWithHolders } from "../../../shared/use-cases/assignments/save-role.ts";
import { getRole, type RoleRow } from "../../../shared/use-cases/roles/get.ts";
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

export async function changeGroup(
  { request, caller, id, precondition: tags }: Call,
  directory: Directory,
  desired: DesiredMembers,
  change: (group: Complex) => Complex,
): Promise<RoleRow> {
  const row = await getRole(directory, caller, { id });
  const precondition = checkVersion(row, tags);
  const edit = ({ role }: { role: Role }): RoleDraft => toRoleDraft(change({ id, ...attributesOf(role) }), role);
  // Okta sends the name with every change of members, and that must not take the right to change the role.
  const changesRole = (): boolean => !isUnassigned(edit(row));
  const deadline = request.time + TIME_FOR_MEMBERS_MS;
  return updateRoleWithHolders(directory, caller, row, { edit, changesRole, precondition, desired }, deadline);
}
