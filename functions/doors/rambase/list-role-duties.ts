import type { Role } from "../../../shared/model/role.ts";
import { listJuniors } from "../../../shared/use-cases/roles/list.ts";
import { operation } from "./door.ts";
import { list, pageByPosition } from "./lists/list.ts";
import { DUTY_COLUMNS, presentDuty } from "./shapes/duty.ts";

export const handler = operation((call, directory) => {
  const role = call.ref("roleId");
  return list<Role>(
    call,
    {
      path: `roles/${role.number}/duties`,
      name: "duties",
      itemName: "duty",
      maxTop: 200,
      columns: DUTY_COLUMNS,
      present: (duty) => presentDuty(call, duty),
    },
    async (search) => pageByPosition(await listJuniors(directory, call.caller, role), search),
  );
});
