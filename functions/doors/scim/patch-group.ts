import { changeGroup } from "./change-group.ts";
import { operation } from "./door.ts";
import { queryOf } from "./parameters.ts";
import { applyPatch } from "./patch/apply.ts";
import { splitMembers } from "./patch/members.ts";
import { readPatch } from "./patch/read.ts";
import { GROUP } from "./schema/types.ts";
import { readSelection, resourceReply } from "./selection.ts";
import { versionOf } from "./shapes/group.ts";
import { tagOf } from "./shapes/resource.ts";
import { showGroup } from "./show-groups.ts";

export const handler = operation({ body: true }, async (call, directory) => {
  const selection = readSelection(GROUP, queryOf(call));
  const { desired, others } = splitMembers(readPatch(GROUP, call.body));
  const row = await changeGroup(call, directory, desired, (group) => applyPatch(GROUP, group, others));
  // RFC 7644 demands a body where `attributes` is given.
  if (selection.only) return resourceReply(200, selection, await showGroup(call, directory, selection, row));
  return { statusCode: 204, headers: { etag: tagOf(versionOf(row)) } };
});
