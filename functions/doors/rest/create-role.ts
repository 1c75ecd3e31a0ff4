import { getRole } from "../../../shared/use-cases/roles/get.ts";
import { createRole } from "../../../shared/use-cases/roles/save.ts";
import { created, operation } from "./door.ts";
import { expands } from "./shapes/common.ts";
import { presentRole, toRoleDraft } from "./shapes/role.ts";
import { aclOfOriginal, aclToStore } from "./shapes/sdk-acl.ts";

export const handler = operation({ body: true }, async ({ request, caller, body }, directory) => {
  const draft = toRoleDraft(body);
  const original = await aclOfOriginal(body, async (id) => (await getRole(directory, caller, { id })).role.acl);
  const acl = aclToStore(request, body, draft.acl ?? [], original);
  const view = await createRole(directory, caller, { ...draft, acl }, { withJuniors: expands(request, "juniors") });
  return created(presentRole(view, request), view.role);
});
