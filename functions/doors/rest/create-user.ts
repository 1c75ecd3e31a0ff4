import { createUser } from "../../../shared/use-cases/users/save.ts";
import { created, operation } from "./door.ts";
import { expands } from "./shapes/common.ts";
import { presentUser, toUserDraft } from "./shapes/user.ts";

export const handler = operation({ body: true }, async ({ request, caller, body }, directory) => {
  const withRoles = expands(request, "roles");
  const view = await createUser(directory, caller, toUserDraft(body));
  return created(presentUser(view, request, { withRoles }), view.user);
});
