import type { ListQuery, LookUp } from "../../../../shared/store/lists/page.ts";
import { spell } from "../schema/path.ts";
import { MEMBERS } from "../schema/types.ts";
import { ScimError } from "../wire/messages.ts";
import { conjunctsOf, type Filter } from "./parse.ts";

/** The values, if the filter is nothing but `name eq …`, once or joined by `or`. */
export function valuesNamed(filter: Filter, name: string): string[] | undefined {
  if (filter.op === "eq") return spell(filter.path) === name ? [String(filter.value)] : undefined;
  if (filter.op !== "or") return undefined;
  const lists = filter.filters.map((each) => valuesNamed(each, name));
  return lists.every((list) => list !== undefined) ? lists.flat() : undefined;
}

/** The keys under which every match must lie, if the filter gives any. */
export function keysOf(filter: Filter, nameAttribute: string): ListQuery<unknown>["only"] {
  const lookUps: [LookUp, string][] = [
    ["id", "id"],
    ["name", nameAttribute],
    ["externalId", "externalId"],
  ];
  for (const [by, name] of lookUps) {
    for (const part of conjunctsOf(filter)) {
      const values = valuesNamed(part, name);
      if (values) return { by, values };
    }
  }
  return undefined;
}

/** The users, if the filter holds just when one of them is a member. */
export function membersDemanded(filter: Filter): string[] | undefined {
  if (filter.op === "some" && filter.path[0] === MEMBERS) return valuesNamed(filter.filter, "value");
  return valuesNamed(filter, "members.value");
}

/** Every user whose membership the filter asks about. It may ask nothing else of the members: they are never read. */
export function membersNamed(filter: Filter): string[] {
  if ("filters" in filter) return filter.filters.flatMap(membersNamed);
  if (filter.op === "not") return membersNamed(filter.filter);
  if (filter.path[0] !== MEMBERS) return [];
  const userIds = membersDemanded(filter);
  if (userIds) return userIds;
  throw new ScimError("invalidFilter", 'The filter can test members only by id, as in members[value eq "…"].');
}
