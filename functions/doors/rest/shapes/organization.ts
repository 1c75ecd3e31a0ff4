import type { Caller } from "../../../../shared/model/caller.ts";
import { OrganizationDraft, OrganizationFields } from "../../../../shared/model/organization.ts";
import { validate } from "../../../../shared/model/validate.ts";
import type { Directory } from "../../../../shared/store/store.ts";
import type { OrganizationView } from "../../../../shared/use-cases/organizations/get.ts";
import { resolveOrganization } from "../../../../shared/use-cases/runner/context.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import { ignoring, link, type Resource, timesOf } from "./common.ts";

export const OrganizationBody = ignoring([], OrganizationDraft.extend({ name: OrganizationFields.shape.name }));

export function toOrganizationDraft(body: unknown): OrganizationDraft {
  return validate(OrganizationBody, body);
}

/** The caller, acting in the organization that the last id of the path names. A prefix must be in reach too. */
export async function inNamedOrganization({ store }: Directory, caller: Caller, id: string): Promise<Caller> {
  if (id === "") return caller;
  await resolveOrganization(store, caller);
  return { ...caller, organizationId: id };
}

export function presentOrganization(
  { organization, parentId, owner }: OrganizationView,
  request: HttpRequest,
): Resource {
  const { id, name, timeZone, oneTimePasswords, writesPerMinute } = organization;
  return {
    id,
    name,
    parentId,
    ownerId: owner?.id ?? null,
    timeZone,
    oneTimePasswords,
    writesPerMinute,
    ...timesOf(organization),
    _links: [link("self", request, id)],
  };
}
