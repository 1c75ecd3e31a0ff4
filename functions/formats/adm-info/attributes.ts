import * as z from "zod";
import { invalid } from "../../../shared/model/errors.ts";

/** An element's attributes, as written. */
export type Attributes = Iterable<readonly [name: string, value: string]>;

/** By lower-case name. */
export function foldAttributes(attributes: Attributes): Record<string, string> {
  const folded = new Map<string, string>();
  for (const [written, value] of attributes) {
    const name = written.toLowerCase();
    if ((folded.get(name) ?? value) !== value) throw invalid(name.slice(0, 80), "format", "is given with two values");
    folded.set(name, value);
  }
  return Object.fromEntries(folded);
}

/** The vendor writes an attribute that is not set as "". */
export function orEmpty<Schema extends z.ZodType>(schema: Schema): z.ZodType<z.output<Schema> | null> {
  return z.preprocess((text) => (text === "" ? null : text), schema.nullable());
}

/** Null for an empty one. */
export function integer(range: z.ZodType<number, number> = z.int()): z.ZodType<number | null> {
  const digits = z.string().regex(/^[+-]?\d{1,15}$/, "must be a whole number");
  return z
    .string()
    .trim()
    .pipe(orEmpty(digits.transform(Number).pipe(range)) as z.ZodType<number | null, string>);
}

export const Guid = z
  .string()
  .trim()
  .refine((text) => /^(|[0-9a-f]{32})$/i.test(text.replace(/[-{}]/g, "")), "must be a GUID of 32 hexadecimal digits");

export function presentGuid(guid: string): string {
  return guid.replaceAll("-", "").toUpperCase();
}
