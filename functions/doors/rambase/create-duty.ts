import { createRole } from "../../../shared/use-cases/roles/save.ts";
import { created, operation } from "./door.ts";
import { presentDuty, readNewDuty } from "./shapes/duty.ts";
import { asDuplicateOf } from "./wire/errors.ts";

export const handler = operation(async (call, directory) => {
  const draft = readNewDuty(call);
  const { role } = await createRole(directory, call.caller, draft).catch(asDuplicateOf(draft.name));
  return created(call, "duty", presentDuty(call, role), `duties/${role.number}`);
});
