import { DirectoryError } from "../../../shared/model/errors.ts";
import { updateRole } from "../../../shared/use-cases/roles/save.ts";
import { operation } from "./door.ts";
import { changedBy } from "./shapes/role.ts";

export const handler = operation(async (call, directory) => {
  const duty = call.ref("dutyId");
  await updateRole(directory, call.caller, call.ref("roleId"), ({ juniors }) => {
    const others = juniors.filter(({ number }) => number !== duty.number);
    if (others.length === juniors.length) throw new DirectoryError("not-found", "The role has no such duty.");
    return { juniors: others.map(({ number }) => ({ number })), vendor: changedBy(call) };
  });
  return undefined;
});
