import { updateRole } from "../../../shared/use-cases/roles/save.ts";
import { found, operation } from "./door.ts";
import { presentRole, readRole, toRoleDraft } from "./shapes/role.ts";
import { asDuplicateOf } from "./wire/errors.ts";

export const handler = operation(async (call, directory) => {
  const body = readRole(call);
  const { role, isWithheld } = await updateRole(directory, call.caller, call.ref("roleId"), (current) =>
    toRoleDraft(call, body, current.role),
  ).catch(asDuplicateOf(body.name));
  return found(call, "role", isWithheld ? { roleId: role.number } : presentRole(call, role));
});
