import { getOrganization } from "../../../shared/use-cases/organizations/get.ts";
import { found, operation } from "./door.ts";
import { inNamedOrganization, presentOrganization } from "./shapes/organization.ts";

export const handler = operation({}, async ({ request, caller, id }, directory) => {
  const view = await getOrganization(directory, await inNamedOrganization(directory, caller, id));
  return found(presentOrganization(view, request), view.organization);
});
