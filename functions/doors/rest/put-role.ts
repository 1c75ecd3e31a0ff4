import { getRole } from "../../../shared/use-cases/roles/get.ts";
import { type CurrentRole, putRole } from "../../../shared/use-cases/roles/save.ts";
import { operation, saved } from "./door.ts";
import { expands } from "./shapes/common.ts";
import { presentRole, toRoleDraft } from "./shapes/role.ts";
import { aclOfEither, aclOfOriginal, aclToStore } from "./shapes/sdk-acl.ts";

export const handler = operation({ body: true }, async ({ request, caller, id, body, precondition }, directory) => {
  const options = { precondition, withJuniors: expands(request, "juniors") };
  const original = await aclOfOriginal(body, async (id) => (await getRole(directory, caller, { id })).role.acl, id);
  const edit = (current: CurrentRole | undefined) => {
    const draft = toRoleDraft(body, current?.role);
    return { ...draft, acl: aclToStore(request, body, draft.acl ?? [], aclOfEither(current?.role.acl, original)) };
  };
  const view = await putRole(directory, caller, id, edit, options);
  return saved(view, presentRole(view, request), view.role);
});
