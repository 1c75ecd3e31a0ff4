import { changeGroup } from "./change-group.ts";
import { operation } from "./door.ts";
import { queryOf } from "./parameters.ts";
import { buildResource } from "./patch/apply.ts";
import { splitMembers } from "./patch/members.ts";
import { impliedOperations } from "./patch/read.ts";
import { GROUP } from "./schema/types.ts";
import { readSelection, resourceReply } from "./selection.ts";
import { presentGroup } from "./shapes/group.ts";

/** Without `members`, they stay and the reply leaves them out: a client may have read the group without them. */
export const handler = operation({ body: true }, async (call, directory) => {
  const selection = readSelection(GROUP, queryOf(call));
  const { desired, others } = splitMembers(impliedOperations(GROUP, "replace", call.body));
  const row = await changeGroup(call, directory, desired, () => buildResource(GROUP, others));
  return resourceReply(
    200,
    selection,
    presentGroup(row, call.request, desired.exclusive ? [...desired.holds.keys()] : undefined),
  );
});
