import type { Path } from "../schema/path.ts";

export type Operator = "eq" | "ne" | "co" | "sw" | "ew" | "gt" | "ge" | "lt" | "le";
export type Literal = string | number | boolean;

export type Filter =
  | { op: "and" | "or"; filters: Filter[] }
  | { op: "not"; filter: Filter }
  /** Some value at `path` passes `filter`. */
  | { op: "some"; path: Path; filter: Filter }
  | { op: "pr"; path: Path }
  /** A time is in milliseconds. */
  | { op: Operator; path: Path; value: Literal };

/** The parts of a filter that must all hold. */
export function conjunctsOf(filter: Filter): Filter[] {
  return filter.op === "and" ? filter.filters.flatMap(conjunctsOf) : [filter];
}
