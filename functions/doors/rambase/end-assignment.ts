import { unassignRole } from "../../../shared/use-cases/assignments/assign.ts";
import { operation } from "./door.ts";
import { withComment } from "./shapes/assignment.ts";
import { finished, operationAmong } from "./shapes/operation-instance.ts";

const END = 100121;

/** Ending it again succeeds: a published connector ends every assignment twice. */
export const handler = operation(async (call, directory) => {
  operationAmong(call, END);
  const membership = { user: call.ref("assignmentId"), role: call.ref("roleId") };
  await unassignRole(directory, call.caller, membership, (state) => ({
    vendor: state.held && withComment(state, null),
  }));
  return finished(call);
});
