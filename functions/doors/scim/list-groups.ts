import { rolesHeldBy } from "../../../shared/use-cases/assignments/holder-ids.ts";
import type { RoleRow } from "../../../shared/use-cases/roles/get.ts";
import { listRoles } from "../../../shared/use-cases/roles/list.ts";
import type { Handler } from "../../runtime/pipeline/endpoint.ts";
import { operation } from "./door.ts";
import { membersDemanded, membersNamed } from "./filter/keys.ts";
import { matches } from "./filter/match.ts";
import { conjunctsOf } from "./filter/parse.ts";
import { searchOf } from "./parameters.ts";
import { GROUP } from "./schema/types.ts";
import { readSearch, searchReply } from "./search.ts";
import { presentGroup } from "./shapes/group.ts";
import { showGroups } from "./show-groups.ts";

export const findGroups: Parameters<typeof operation>[1] = async (call, directory) => {
  const { request, caller } = call;
  const search = readSearch(GROUP, searchOf(call), (row: RoleRow) => presentGroup(row, request));
  const { filter, query, selection } = search;

  // The filter sees just the members that it names, and those are found from the users' side.
  const named = [...new Set(filter ? membersNamed(filter) : [])];
  const held = named.length > 0 ? await rolesHeldBy(directory, caller, named) : undefined;
  const among = ({ role }: RoleRow): string[] =>
    named.filter((id) => held?.get(id)?.some(({ number }) => number === role.number));
  const demanded = filter && conjunctsOf(filter).map(membersDemanded).find(Boolean);
  const roleIds = demanded?.flatMap((id) => held?.get(id)?.map((role) => role.id) ?? []);

  const page = await listRoles(directory, caller, {
    ...query,
    only: query.only ?? (roleIds && { by: "id", values: [...new Set(roleIds)] }),
    where: filter && ((row) => matches(filter, presentGroup(row, request, among(row)))),
  });
  return searchReply(search, page, await showGroups(call, directory, selection, page.items));
};

export const handler: Handler = operation({}, findGroups);
