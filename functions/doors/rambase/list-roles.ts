import type { RoleRow } from "../../../shared/use-cases/roles/get.ts";
import { listRoles } from "../../../shared/use-cases/roles/list.ts";
import { operation } from "./door.ts";
import { list } from "./lists/list.ts";
import { presentRole, ROLE_COLUMNS } from "./shapes/role.ts";

export const handler = operation((call, directory) =>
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
