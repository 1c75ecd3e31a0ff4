import { patchUser } from "../../../shared/use-cases/users/patch.ts";
import { operation, saved } from "./door.ts";
import { expands } from "./shapes/common.ts";
import { presentUser } from "./shapes/user.ts";
import { toUserPatch } from "./shapes/user-patch.ts";

export const handler = operation({ body: true }, async ({ request, caller, id, body, precondition }, directory) => {
  const withRoles = expands(request, "roles");
  const view = await patchUser(directory, caller, { id }, toUserPatch(body), precondition);
  return saved(view, presentUser(view, request, { withRoles }), view.user);
});
