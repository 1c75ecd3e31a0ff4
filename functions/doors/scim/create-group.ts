import { createHash } from "node:crypto";
import type { Caller } from "../../../shared/model/caller.ts";
import { DirectoryError } from "../../../shared/model/errors.ts";
import type { RoleDraft } from "../../../shared/model/role.ts";
import type { Directory } from "../../../shared/store/store.ts";
import { changeHolders } from "../../../shared/use-cases/assignments/change-holders.ts";
import {
  type DesiredMembers,
  type HolderPlan,
  planHolders,
  planHoldersOfNewRole,
} from "../../../shared/use-cases/assignments/plan-holders.ts";
import { getRole, type RoleRow } from "../../../shared/use-cases/roles/get.ts";
import { createRole, updateRole } from "../../../shared/use-cases/roles/save.ts";
import { rereadGroup, TIME_FOR_MEMBERS_MS } from "./change-group.ts";
import { operation } from "./door.ts";
import { queryOf } from "./parameters.ts";
import { buildResource } from "./patch/apply.ts";
import { splitMembers } from "./patch/members.ts";
import { impliedOperations } from "./patch/read.ts";
import { GROUP } from "./schema/types.ts";
import { readSelection, resourceReply } from "./selection.ts";
import { presentGroup, toRoleDraft } from "./shapes/group.ts";

function unlessRefused(error: unknown): undefined {
  if (error instanceof DirectoryError && (error.code === "not-found" || error.code === "forbidden")) return undefined;
  throw error;
}

/**
 * A group with members takes several transactions. Until the last, its role carries the request's digest, by which the
 * same request goes on with it rather than find the name taken.
 */
async function begin(
  directory: Directory,
  caller: Caller,
  draft: RoleDraft,
  desired: DesiredMembers,
): Promise<[RoleRow, HolderPlan]> {
  const userIds = [...desired.holds.keys()];
  const unfinished = createHash("sha256")
    .update(JSON.stringify([draft, userIds]))
    .digest("base64url");
  const begun = await getRole(directory, caller, { name: draft.name ?? "" }).catch(unlessRefused);
  if (begun?.role.vendor.scim?.unfinished === unfinished) {
    return [begun, await planHolders(directory, caller, begun.role, { ...desired, exclusive: false })];
  }
  const plan = await planHoldersOfNewRole(directory, caller, draft, userIds);
  return [
    await createRole(directory, caller, { ...draft, vendor: { scim: { ...draft.vendor?.scim, unfinished } } }),
    plan,
  ];
}

async function createWithMembers(
  directory: Directory,
  caller: Caller,
  draft: RoleDraft,
  desired: DesiredMembers,
  deadline: number,
): Promise<RoleRow> {
  const [row, plan] = await begin(directory, caller, draft, desired);
  await changeHolders(directory, caller, row.role, plan, deadline);
  const finishing = updateRole(
    directory,
    caller,
    { number: row.role.number },
    { vendor: { scim: { unfinished: null } } },
  );
  return (await finishing.catch(unlessRefused)) ?? rereadGroup(directory, caller, row);
}

export const handler = operation({ body: true }, async ({ request, caller, body }, directory) => {
  const selection = readSelection(GROUP, queryOf({ request }));
  const { desired, others } = splitMembers(impliedOperations(GROUP, "replace", body));
  const draft = toRoleDraft(buildResource(GROUP, others));
  const row =
    desired.holds.size === 0
      ? await createRole(directory, caller, draft)
      : await createWithMembers(directory, caller, draft, desired, request.time + TIME_FOR_MEMBERS_MS);
  return resourceReply(201, selection, presentGroup(row, request, [...desired.holds.keys()]));
});
