import * as z from "zod";
import { LIMITS } from "../../../shared/model/limits.ts";

export type Schema = z.core.$ZodType;

/** What the OpenAPI document says of one operation, beyond its row in the table. */
export interface Contract {
  summary: string;
  query?: Record<string, Schema>;
  /** A JSON body, or the media type of a file. */
  body?: Schema | string;
  isBodyOptional?: true;
  /** The body is a JSON merge patch, and may be labelled so. */
  isMergePatch?: true;
  /** It takes `If-Match`. */
  isConditional?: true;
  isPublic?: true;
  /** By status: JSON, the media type of a file, or nothing. */
  replies: Record<number, Schema | string | null>;
}

/** Schemas that the document lists once, under a name. */
export const NAMES = new Map<Schema, string>();

export function named<Named extends Schema>(name: string, schema: Named): Named {
  NAMES.set(schema, name);
  return schema;
}

export const Timestamp = z.iso.datetime();
export const TIMES = { createdTime: Timestamp, updatedTime: Timestamp };

export const PAGING = {
  limit: z.int().min(0).max(LIMITS.pageSize),
  cursor: z.string().describe("`start`, or the header Pagination-Next-Cursor of the page before"),
};

export const Problem = named(
  "Problem",
  z.strictObject({
    type: z.string(),
    title: z.string(),
    status: z.int(),
    detail: z.string(),
    instance: z.string(),
    error: z.string(),
    invalidFields: z.array(z.strictObject({ field: z.string(), message: z.string() })).optional(),
  }),
);
