import { listHolders } from "../../../shared/use-cases/assignments/list-holders.ts";
import { operation } from "./door.ts";
import { list } from "./lists/list.ts";
import { assignmentList, readCalendar } from "./shapes/assignment.ts";

export const handler = operation(async (call, directory) => {
  const role = call.ref("roleId");
  const shape = assignmentList(call, await readCalendar(directory, call), `roles/${role.number}/user-assignments`);
  return list(call, shape, (search, pins) =>
    listHolders(directory, call.caller, role, { ...search, users: pins("UserId")?.map(Number) }),
  );
});
