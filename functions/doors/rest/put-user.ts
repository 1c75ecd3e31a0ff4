import { putUser } from "../../../shared/use-cases/users/save.ts";
import { operation, saved } from "./door.ts";
import { readEchoedJson } from "./echoed-body.ts";
import { expands } from "./shapes/common.ts";
import { presentUser, toUserDraft } from "./shapes/user.ts";

export const handler = operation({}, async ({ request, caller, id, precondition }, directory) => {
  const bodyGiven = readEchoedJson(request);
  const withRoles = expands(request, "roles");
  const view = await putUser(
    directory,
    caller,
    id,
    (current) => toUserDraft(bodyGiven(current), current),
    precondition,
  );
  return saved(view, presentUser(view, request, { withRoles }), view.user);
});
