import type { UserRow } from "../../../shared/use-cases/users/get.ts";
import { listUsers } from "../../../shared/use-cases/users/list.ts";
import { listed } from "../../runtime/pipeline/paging.ts";
import { operation } from "./door.ts";
import { type ListFields, timeFields } from "./lists/fields.ts";
import { readListQuery } from "./lists/query.ts";
import { expands } from "./shapes/common.ts";
import { presentUser } from "./shapes/user.ts";

const FIELDS: ListFields<UserRow> = {
  id: { type: "id", read: ({ user }) => user.id, lookUp: "id" },
  username: { type: "text", read: ({ user }) => user.username, lookUp: "name", order: "name", searched: true },
  email: { type: "text", read: ({ user }) => user.email, lookUp: "email", searched: true },
  externalId: { type: "id", read: ({ user }) => user.externalId, lookUp: "externalId" },
  firstName: { type: "text", read: ({ user }) => user.firstName, searched: true },
  lastName: { type: "text", read: ({ user }) => user.lastName, searched: true },
  displayName: { type: "text", read: ({ user }) => user.displayName, searched: true },
  title: { type: "text", read: ({ user }) => user.title },
  businessPhone: { type: "text", read: ({ user }) => user.businessPhone },
  mobilePhone: { type: "text", read: ({ user }) => user.mobilePhone },
  country: { type: "text", read: ({ user }) => user.country },
  status: { type: "text", read: ({ user }) => user.status },
  defaultPolicy: { type: "text", read: ({ user }) => user.defaultPolicy },
  totpRequired: { type: "boolean", read: ({ user }) => user.secondFactor !== undefined },
  level: { type: "number", read: ({ user }) => user.level },
  number: { type: "number", read: ({ user }) => user.number },
  roleIds: { type: "id", read: ({ roles }) => roles.map(({ role }) => role.id) },
  permissions: { type: "text", read: ({ user }) => user.permissions },
  validFrom: { type: "time", read: ({ user }) => user.validFrom },
  validTo: { type: "time", read: ({ user }) => user.validTo },
  ...timeFields(({ user }) => user, "creation"),
};

export const handler = operation({}, async ({ request, caller }, directory) => {
  const query = readListQuery(request, FIELDS);
  const withRoles = expands(request, "roles");
  const page = await listUsers(directory, caller, query);
  return listed(request, query, page, (view) => presentUser(view, request, { withRoles }));
});
