import { quote } from "../../../shared/model/errors.ts";
import { LIMITS } from "../../../shared/model/limits.ts";
import { FIRST_CURSOR } from "../../../shared/store/lists/cursor.ts";
import type { ListQuery, Page } from "../../../shared/store/lists/page.ts";
import { comparing, DEFAULT_LIMIT } from "../../runtime/pipeline/paging.ts";
import type { Reply } from "../../runtime/pipeline/reply.ts";
import { keysOf } from "./filter/keys.ts";
import { comparable } from "./filter/match.ts";
import { type Filter, type Literal, parseFilter } from "./filter/parse.ts";
import { integerIn, type Parameters, textIn } from "./parameters.ts";
import { type ResourceType, subAttributeOf } from "./schema/attribute.ts";
import { asList, memberOf } from "./schema/members.ts";
import { type Path, resolvePath, spell } from "./schema/path.ts";
import { MEMBERS } from "./schema/types.ts";
import { isPrimary } from "./schema/value.ts";
import { readSelection, type Selection, select } from "./selection.ts";
import type { Resource } from "./shapes/resource.ts";
import { listReply, ScimError } from "./wire/messages.ts";

export interface Search<Row> {
  filter: Filter | undefined;
  selection: Selection;
  /** All but `where`. */
  query: ListQuery<Row>;
}

const nameAttributeOf = ({ name }: ResourceType): string => (name === "User" ? "userName" : "displayName");

function sortPath(type: ResourceType, text: string): Path {
  const named = resolvePath(type, text.trim()) ?? [];
  const last = named.at(-1);
  const leaf = last?.type === "complex" ? subAttributeOf(last, "value") : last;
  if (!leaf || leaf.mutability === "writeOnly" || named[0] === MEMBERS) {
    throw new ScimError("invalidValue", `sortBy: cannot be ${quote(text)}`);
  }
  return leaf === last ? named : [...named, leaf];
}

/** Of a list, the primary value counts, or else the first. */
function sortValueOf(resource: Resource, path: Path): Literal | undefined {
  const chosen = (value: unknown, { name }: Path[number]): unknown => {
    const values = asList(memberOf(value, name));
    return values.find(isPrimary) ?? values[0];
  };
  return comparable(path.at(-1), path.reduce(chosen, resource)) as Literal | undefined;
}

function readOrder<Row extends object>(
  type: ResourceType,
  parameters: Parameters,
  present: (row: Row) => Resource,
): Pick<ListQuery<Row>, "order" | "descending" | "compare"> {
  const direction = textIn(parameters, "sortOrder")?.toLowerCase() || "ascending";
  const descending = direction === "descending";
  if (!descending && direction !== "ascending") {
    throw new ScimError("invalidValue", "sortOrder: must be ascending or descending");
  }
  const path = sortPath(type, textIn(parameters, "sortBy") || "meta.created");
  if (spell(path) === "meta.created") return { order: "creation", descending };
  if (spell(path) === nameAttributeOf(type)) return { order: "name", descending };
  const read = (row: Row): Literal | undefined => sortValueOf(present(row), path);
  return { order: "creation", compare: comparing([{ read, descending }], "last") };
}

export function readSearch<Row extends object>(
  type: ResourceType,
  parameters: Parameters,
  present: (row: Row) => Resource,
): Search<Row> {
  const text = textIn(parameters, "filter");
  const filter = text === undefined ? undefined : parseFilter(type, text);
  const cursor = textIn(parameters, "cursor");
  const query = {
    limit: Math.min(Math.max(integerIn(parameters, "count") ?? DEFAULT_LIMIT, 0), LIMITS.pageSize),
    offset: Math.max(integerIn(parameters, "startIndex") ?? 1, 1) - 1,
    cursor: cursor === "" ? FIRST_CURSOR : cursor,
    only: filter && keysOf(filter, nameAttributeOf(type)),
    ...readOrder(type, parameters, present),
  };
  return { filter, selection: readSelection(type, parameters), query };
}

export function searchReply<Row>({ selection, query }: Search<Row>, page: Page<Row>, resources: Resource[]): Reply {
  const { offset = 0, cursor } = query;
  return listReply(
    resources.map((resource) => select(selection, resource)),
    {
      totalResults: page.total,
      ...(cursor === undefined ? { startIndex: offset + 1 } : { nextCursor: page.nextCursor }),
    },
  );
}
