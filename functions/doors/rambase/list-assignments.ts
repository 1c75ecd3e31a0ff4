import { listAssignments } from "../../../shared/use-cases/assignments/list-holders.ts";
import { operation } from "./door.ts";
import { list } from "./lists/list.ts";
import { assignmentList, readCalendar } from "./shapes/assignment.ts";

export const handler = operation(async (call, directory) =>
  list(call, assignmentList(call, await readCalendar(directory, call), "roles/user-assignments"), (search, pins) =>
    listAssignments(directory, call.caller, { ...search, users: pins("UserId")?.map(Number) }),
  ),
);
