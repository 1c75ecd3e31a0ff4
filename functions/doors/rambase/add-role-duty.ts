import { updateRole } from "../../../shared/use-cases/roles/save.ts";
import { created, operation } from "./door.ts";
import { readDutyRef } from "./shapes/duty.ts";
import { changedBy } from "./shapes/role.ts";

export const handler = operation(async (call, directory) => {
  const { dutyId, isWrapped } = readDutyRef(call);
  const saved = await updateRole(directory, call.caller, call.ref("roleId"), ({ juniors }) => {
    const held = juniors.map(({ number }) => number);
    if (held.includes(dutyId)) return {};
    return { juniors: [...held, dutyId].map((number) => ({ number })), vendor: changedBy(call) };
  });
  const path = `duties/${dutyId}`;
  // No more than this, because the caller may lack the right to read the duty.
  const junior = saved.juniors.find((each) => each.number === dutyId && !saved.withheldJuniors.includes(each));
  const duty = { dutyId, name: junior?.name, dutyLink: call.link(path) };
  return isWrapped ? created(call, "roleDuty", { duty }, path) : created(call, "duty", duty, path);
});
