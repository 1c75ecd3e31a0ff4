import type { Revisioned } from "../../../../shared/model/fields.ts";
import type { ListOrder } from "../../../../shared/store/lists/collections.ts";
import type { LookUp } from "../../../../shared/store/lists/page.ts";

export type Value = string | number | boolean;

/** A field that a list can be filtered and sorted by. */
export interface ListField<Row> {
  /** An id is compared exactly; text ignores letter case. */
  type: "id" | "text" | "number" | "time" | "boolean";
  read(row: Row): Value | readonly Value[] | null | undefined;
  /** `q` looks in it. */
  searched?: true;
  /** Equality on it is a key read. */
  lookUp?: LookUp;
  /** The directory keeps the records in this order. */
  order?: ListOrder;
}

export type ListFields<Row> = Record<string, ListField<Row>>;

export function fieldNamed<Row>(fields: ListFields<Row>, name: string): ListField<Row> | undefined {
  return Object.entries(fields).find(([each]) => each.toLowerCase() === name.trim().toLowerCase())?.[1];
}

export function valuesOf<Row>(field: ListField<Row>, row: Row): readonly Value[] {
  const value = field.read(row) ?? [];
  return typeof value === "object" ? value : [value];
}

export function timeFields<Row>(record: (row: Row) => Revisioned, order?: ListOrder): ListFields<Row> {
  return {
    createdTime: { type: "time", read: (row) => record(row).createdAt, order },
    updatedTime: { type: "time", read: (row) => record(row).updatedAt },
  };
}
