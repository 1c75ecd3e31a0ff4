import * as z from "zod";
import { Level } from "../../../../shared/model/fields.ts";
import { isObject, parseBoolean } from "../../../runtime/pipeline/body.ts";

const isBlank = (input: unknown): boolean => input === null || (typeof input === "string" && input.trim() === "");

/** An object whose names may be in any letter case. `readOnly` are fields of a reply, which may be sent back. */
export function group<Shape extends z.ZodRawShape>(
  shape: Shape,
  readOnly: string[] = [],
): z.ZodType<z.output<z.ZodObject<Shape>>> {
  const names = new Map([...Object.keys(shape), ...readOnly].map((name) => [name.toLowerCase(), name]));
  return z.preprocess((input, context) => {
    // An empty XML element.
    if (typeof input === "string" && isBlank(input)) return {};
    if (!isObject(input)) return input;
    const members = new Map<string, unknown>();
    for (const [key, value] of Object.entries(input)) {
      const name = names.get(key.toLowerCase()) ?? key;
      if (members.has(name)) context.addIssue({ code: "custom", path: [name], message: "is given twice" });
      members.set(name, value);
    }
    return Object.fromEntries([...members].filter(([name]) => !readOnly.includes(name)));
  }, z.strictObject(shape));
}

/** Serializers write null or an empty element for a field that was not set. */
export function optional<Schema extends z.ZodType>(
  schema: Schema,
): z.ZodOptional<z.ZodType<z.output<Schema> | undefined>> {
  return z.preprocess((input) => (isBlank(input) ? undefined : input), schema.optional()).optional();
}

/** XML has only text, and the vendor's JSON templates quote numbers and booleans too. */
export const Integer = z.preprocess(
  (input) => (typeof input === "string" && /^[+-]?\d{1,10}$/.test(input.trim()) ? Number(input) : input),
  z.int32(),
);

export const Flag = z.preprocess(
  (input) => (typeof input === "object" ? input : (parseBoolean(String(input)) ?? input)),
  z.boolean(),
);

export const UserLevel = Integer.pipe(Level);

/** .NET writes a date with the time 00:00:00. Any other time, or an offset, would mean more than a day. */
export const Day = z
  .string()
  .overwrite((text) => text.trim().replace(/[T ]00:00(:00(\.0+)?)?$/i, ""))
  .pipe(z.iso.date({ error: "must be a date such as 2027-01-31, without a time or an offset" }))
  .refine((day) => !day.startsWith("0000"), "must lie in the years 0001 to 9999");
