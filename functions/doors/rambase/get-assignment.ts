import { getUser } from "../../../shared/use-cases/users/get.ts";
import { found, operation } from "./door.ts";
import { holdingOf, presentAssignment, readCalendar } from "./shapes/assignment.ts";

export const handler = operation(async (call, directory) => {
  const [calendar, user] = await Promise.all([
    readCalendar(directory, call),
    getUser(directory, call.caller, call.ref("assignmentId")),
  ]);
  return found(call, "userAssignment", presentAssignment(call, calendar, holdingOf(user, call.ref("roleId").number)));
});
