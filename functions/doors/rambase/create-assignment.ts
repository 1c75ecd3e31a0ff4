import { assignRole } from "../../../shared/use-cases/assignments/assign.ts";
import { created, operation } from "./door.ts";
import { holdingOf, presentAssignment, readAssignment, readCalendar, toTerms } from "./shapes/assignment.ts";

export const handler = operation(async (call, directory) => {
  const body = readAssignment(call);
  const calendar = await readCalendar(directory, call);
  const [user, role] = [{ number: body.user.userId }, call.ref("roleId")];
  const saved = await assignRole(directory, call.caller, { user, role }, (state) =>
    toTerms(body, state, calendar, call.request.time),
  );
  const fields = saved.isWithheld
    ? { userAssignmentId: user.number }
    : presentAssignment(call, calendar, holdingOf(saved, role.number));
  return created(call, "userAssignment", fields, `roles/${role.number}/user-assignments/${user.number}`);
});
