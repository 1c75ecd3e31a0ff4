import * as z from "zod";
import { Instant } from "./fields.ts";

/** RFC 3339 text, read as an `Instant`. */
export const Time = z
  .string()
  .toUpperCase()
  // Databases print a space for the T, and strftime leaves the colon out of an offset.
  .overwrite((text) => text.replace(/^(.{10}) /, "$1T").replace(/([+-]\d\d)(\d\d)$/, "$1:$2"))
  .pipe(z.iso.datetime({ offset: true, error: "must be a time with its zone, such as 2027-01-31T12:00:00Z" }))
  .transform((text) => Date.parse(text))
  .refine((time) => Instant.safeParse(time).success, "must lie in the years 0001 to 9999");

export function formatTime(time: number): string;
export function formatTime(time: number | null): string | null;
export function formatTime(time: number | null): string | null {
  return time === null ? null : new Date(time).toISOString().replace(".000Z", "Z");
}

/** Such as `Pacific Standard Time`, `Central Standard Time (Mexico)` or `UTC-02`. */
const WINDOWS_ZONE = /^(?:[A-Z][A-Za-z. -]* Standard Time(?: ?\(Mexico\))?|UTC[+-]\d\d)$/;

function isIanaZone(timeZone: string): boolean {
  try {
    new Intl.DateTimeFormat("en", { timeZone });
    return true;
  } catch {
    return false;
  }
}

export const TimeZone = z
  .string()
  .max(64)
  .refine(
    (name) => name === "UTC" || WINDOWS_ZONE.test(name) || isIanaZone(name),
    "must be a time zone such as Europe/Berlin or W. Europe Standard Time",
  );
