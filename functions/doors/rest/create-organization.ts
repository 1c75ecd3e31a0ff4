import { createOrganization } from "../../../shared/use-cases/organizations/create.ts";
import { created, operation } from "./door.ts";
import { presentOrganization, toOrganizationDraft } from "./shapes/organization.ts";

export const handler = operation({ body: true }, async ({ request, caller, body }, directory) => {
  const view = await createOrganization(directory, caller, toOrganizationDraft(body));
  return created(presentOrganization(view, request), view.organization);
});
