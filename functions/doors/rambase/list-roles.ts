import type { RoleRow } from "../../../shared/use-cases/roles/get.ts";
import { listRoles } from "../../../shared/use-cases/roles/list.ts";
import { list } from "./lists/list.ts";
import { presentRole, ROLE_COLUMNS } from "./shapes/role.ts";
import { resource } from "./wire/resource.ts";

export const handler = resource((call, directory) =>
  list<RoleRow>(
    call,
    {
      path: "roles",
      name: "roles",
      itemName: "role",
      columns: ROLE_COLUMNS,
      present: ({ role }) => presentRole(call, role),
    },
    (search, pins) => {
      const values = pins("Name")?.map(String);
      return listRoles(directory, call.caller, {
        ...search,
        order: "creation",
        only: values && { by: "name", values },
      });
    },
  ),
);
