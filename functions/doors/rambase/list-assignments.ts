import { listHoldings } from "../../../shared/use-cases/assignments/list-holders.ts";
import { list } from "./lists/list.ts";
import { assignmentList, readCalendar } from "./shapes/assignment.ts";
import { resource } from "./wire/resource.ts";

export const handler = resource(async (call, directory) =>
  list(call, assignmentList(call, await readCalendar(directory, call), "roles/user-assignments"), (search, pins) =>
    listHoldings(directory, call.caller, { ...search, users: pins("UserId")?.map(Number) }),
  ),
);
