import { updateUser } from "../../shared/users/save.ts";
import type { UserRow } from "../../shared/users/view.ts";
import { expands } from "./lists/query.ts";
import { operation } from "./operation.ts";
import { found, withheld } from "./replies.ts";
import { presentUser } from "./shapes/user.ts";
import { patchToUserDraft } from "./shapes/user-patch.ts";

export const handler = operation({ body: true }, async ({ request, caller, id, body, precondition }, directory) => {
  const withRoles = expands(request, "roles");
  const edit = (current: UserRow) => patchToUserDraft(body, current);
  const view = await updateUser(directory, caller, { id }, edit, precondition, "if-allowed");
  const resource = presentUser(view, request, { withRoles });
  return view.isWithheld ? withheld(200, resource) : found(resource, view.user);
});
