import { invalid } from "../../model/errors.ts";
import { compareBytes } from "../../model/text.ts";
import type { QueryOptions } from "../table/table.ts";

/** Starts paging by cursor. */
export const FIRST_CURSOR = "start";

/** DynamoDB's limit for a sort key. */
const POSITION_BYTES = 1024;

interface Ordering {
  order: string;
  descending?: boolean;
  cursor?: string;
}

function labelOf({ order, descending }: Ordering): string {
  return `${descending ? "-" : "+"}${order}:`;
}

/** A cursor is a place in an order and nothing else, so a forged one can only move within the caller's own list. */
export function encodeCursor(ordering: Ordering, position: string): string {
  return Buffer.from(labelOf(ordering) + position).toString("base64url");
}

export function decodeCursor(ordering: Ordering): string | undefined {
  const { cursor } = ordering;
  if (cursor === undefined || cursor === FIRST_CURSOR) return undefined;
  const position = Buffer.from(cursor, "base64url").toString().slice(labelOf(ordering).length);
  if (position === "" || Buffer.byteLength(position) > POSITION_BYTES || encodeCursor(ordering, position) !== cursor) {
    throw invalid("cursor", "format", "is not a cursor of a list in this order");
  }
  return position;
}

/** Records that were read by other means, as a query would give them: in order, and only those that follow `after`. */
export function inQueryOrder<Row>(
  rows: Row[],
  positionOf: (row: Row) => string,
  { after, descending }: QueryOptions,
): Row[] {
  const direction = descending ? -1 : 1;
  return rows
    .filter((row) => after === undefined || direction * compareBytes(positionOf(row), after) > 0)
    .sort((one, other) => direction * compareBytes(positionOf(one), positionOf(other)));
}
