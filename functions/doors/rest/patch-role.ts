import { updateRole } from "../../../shared/use-cases/roles/save.ts";
import { operation, saved } from "./door.ts";
import { expands } from "./shapes/common.ts";
import { patchToRoleDraft, presentRole } from "./shapes/role.ts";

export const handler = operation({ body: true }, async ({ request, caller, id, body, precondition }, directory) => {
  const options = { precondition, withJuniors: expands(request, "juniors"), disclosure: "if-allowed" } as const;
  const view = await updateRole(directory, caller, { id }, (current) => patchToRoleDraft(body, current), options);
  return saved(view, presentRole(view, request), view.role);
});
