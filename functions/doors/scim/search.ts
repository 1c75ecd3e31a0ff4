import { quote } from "../../../shared/model/errors.ts";
import { LIMITS } from "../../../shared/model/limits.ts";
import { FIRST_CURSOR } from "../../../shared/store/lists/cursor.ts";
import type { ListQuery, Page } from "../../../shared/store/lists/page.ts";
import { DEFAULT_LIMIT } from "../../runtime/pipeline/paging.ts";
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

/** Of a list, the primary value counts, or else the first. What has no value comes last. */
function comparing<Row extends object>(
  path: Path,
  sign: number,
  present: (row: Row) => Resource,
): ListQuery<Row>["compare"] {
  const keys = new WeakMap<Row, unknown>();
  const chosen = (value: unknown, { name }: Path[number]): unknown => {
    const values = asList(memberOf(value, name));
    return values.find(isPrimary) ?? values[0];
  };
  const keyOf = (row: Row): Literal | undefined => {
    if (!keys.has(row)) keys.set(row, comparable(path.at(-1), path.reduce(chosen, present(row))));
    return keys.get(row) as Literal | undefined;
  };
  return (one, other) => {
    const [a, b] = [keyOf(one), keyOf(other)];
    if (a === undefined || b === undefined) return sign * (Number(a === undefined) - Number(b === undefined));
    return sign * (Number(a > b) - Number(a < b));
  };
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
  return { order: "creation", compare: comparing(path, descending ? -1 : 1, present) };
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
