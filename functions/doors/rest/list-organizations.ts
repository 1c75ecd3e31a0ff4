import type { OrganizationView } from "../../../shared/use-cases/organizations/get.ts";
import { listOrganizations } from "../../../shared/use-cases/organizations/list.ts";
import { listed } from "../../runtime/pipeline/paging.ts";
import { operation } from "./door.ts";
import { type ListFields, timeFields } from "./lists/fields.ts";
import { readListQuery } from "./lists/query.ts";
import { presentOrganization } from "./shapes/organization.ts";

const FIELDS: ListFields<OrganizationView> = {
  id: { type: "text", read: ({ organization }) => organization.id, lookUp: "id", searched: true },
  name: { type: "text", read: ({ organization }) => organization.name, searched: true },
  parentId: { type: "text", read: ({ parentId }) => parentId },
  timeZone: { type: "text", read: ({ organization }) => organization.timeZone },
  oneTimePasswords: { type: "boolean", read: ({ organization }) => organization.oneTimePasswords },
  ...timeFields(({ organization }) => organization),
};

export const handler = operation({}, async ({ request, caller }, directory) => {
  const query = readListQuery(request, FIELDS, { order: "name" });
  const page = await listOrganizations(directory, caller, query);
  return listed(request, query, page, (view) => presentOrganization(view, request));
});
