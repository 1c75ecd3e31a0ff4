import type { Role } from "../../../shared/model/role.ts";
import { foldCase } from "../../../shared/model/text.ts";
import { getRole } from "../../../shared/use-cases/roles/get.ts";
import { operation } from "./door.ts";
import { text } from "./lists/columns.ts";
import { list, pageByPosition } from "./lists/list.ts";
import type { Fields } from "./wire/document.ts";

/** What its own allows name, each once. The vendor has no way to show a scope or a deny. */
function privilegesOf({ acl }: Role): Fields[] {
  const names = acl.filter(({ effect }) => effect !== "deny").flatMap(({ permissions }) => permissions);
  return [...new Map(names.map((name) => [foldCase(name), { permission: { name } }])).values()];
}

export const handler = operation((call, directory) => {
  const duty = call.ref("dutyId");
  return list<Fields>(
    call,
    {
      path: `duties/${duty.number}/privileges`,
      name: "privileges",
      itemName: "privilege",
      columns: { Name: text("permission.name") },
      present: (privilege) => privilege,
    },
    async (search) => pageByPosition(privilegesOf((await getRole(directory, call.caller, duty)).role), search),
  );
});
