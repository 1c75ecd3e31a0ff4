import type { RoleRow } from "../../../shared/use-cases/roles/get.ts";
import { listRoles } from "../../../shared/use-cases/roles/list.ts";
import { listed } from "../../runtime/pipeline/paging.ts";
import { operation } from "./door.ts";
import { type ListFields, timeFields } from "./lists/fields.ts";
import { readListQuery } from "./lists/query.ts";
import { expands } from "./shapes/common.ts";
import { presentRole } from "./shapes/role.ts";

const FIELDS: ListFields<RoleRow> = {
  id: { type: "id", read: ({ role }) => role.id, lookUp: "id" },
  name: { type: "text", read: ({ role }) => role.name, lookUp: "name", order: "name", searched: true },
  externalId: { type: "id", read: ({ role }) => role.externalId, lookUp: "externalId" },
  description: { type: "text", read: ({ role }) => role.description, searched: true },
  juniorIds: { type: "id", read: ({ juniors }) => juniors.map(({ id }) => id) },
  seniorIds: { type: "id", read: ({ seniors }) => seniors.map(({ id }) => id) },
  usersCount: { type: "number", read: ({ usersCount }) => usersCount },
  requiredLevel: { type: "number", read: ({ role }) => role.requiredLevel },
  number: { type: "number", read: ({ role }) => role.number },
  "acl.permissions": { type: "text", read: ({ role }) => role.acl.flatMap(({ permissions }) => permissions) },
  ...timeFields(({ role }) => role, "creation"),
};

export const handler = operation({}, async ({ request, caller }, directory) => {
  const query = readListQuery(request, FIELDS);
  const page = await listRoles(directory, caller, query, { withJuniors: expands(request, "juniors") });
  return listed(request, query, page, (view) => presentRole(view, request));
});
