import { createRoleWithHolders } from "../../../shared/use-cases/assignments/save-role.ts";
import { TIME_FOR_MEMBERS_MS } from "./change-group.ts";
import { operation } from "./door.ts";
import { queryOf } from "./parameters.ts";
import { buildResource } from "./patch/apply.ts";
import { splitMembers } from "./patch/members.ts";
import { impliedOperations } from "./patch/read.ts";
import { GROUP } from "./schema/types.ts";
import { readSelection, resourceReply } from "./selection.ts";
import { presentGroup, toRoleDraft } from "./shapes/group.ts";

export const handler = operation({ body: true }, async ({ request, caller, body }, directory) => {
  const selection = readSelection(GROUP, queryOf({ request }));
  const { desired, others } = splitMembers(impliedOperations(GROUP, "replace", body));
  const draft = toRoleDraft(buildResource(GROUP, others));
  const row = await createRoleWithHolders(directory, caller, draft, desired, request.time + TIME_FOR_MEMBERS_MS);
  return resourceReply(201, selection, presentGroup(row, request, [...desired.holds.keys()]));
});
