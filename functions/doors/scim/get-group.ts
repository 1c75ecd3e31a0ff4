import { getRole } from "../../../shared/use-cases/roles/get.ts";
import { operation } from "./door.ts";
import { queryOf } from "./parameters.ts";
import { GROUP } from "./schema/types.ts";
import { readSelection, resourceReply } from "./selection.ts";
import { presentGroup } from "./shapes/group.ts";
import { notModified } from "./shapes/resource.ts";
import { showGroup } from "./show-groups.ts";

export const handler = operation({}, async (call, directory) => {
  const selection = readSelection(GROUP, queryOf(call));
  const row = await getRole(directory, call.caller, { id: call.id });
  return (
    notModified(call.precondition, presentGroup(row, call.request)) ??
    resourceReply(200, selection, await showGroup(call, directory, selection, row))
  );
});
