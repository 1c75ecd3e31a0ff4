import { updateOrganization } from "../../../shared/use-cases/organizations/update.ts";
import { found, operation } from "./door.ts";
import { inNamedOrganization, presentOrganization, toOrganizationDraft } from "./shapes/organization.ts";

export const handler = operation({ body: true }, async ({ request, caller, id, body, precondition }, directory) => {
  const view = await updateOrganization(
    directory,
    await inNamedOrganization(directory, caller, id),
    toOrganizationDraft(body),
    precondition,
  );
  return found(presentOrganization(view, request), view.organization);
});
