import { createRole } from "../../../shared/use-cases/roles/save.ts";
import { created, operation } from "./door.ts";
import { presentRole, readRole, toRoleDraft } from "./shapes/role.ts";
import { asDuplicateOf } from "./wire/errors.ts";

export const handler = operation(async (call, directory) => {
  const draft = toRoleDraft(call, readRole(call));
  const { role } = await createRole(directory, call.caller, draft).catch(asDuplicateOf(draft.name));
  return created(call, "role", presentRole(call, role), `roles/${role.number}`);
});
