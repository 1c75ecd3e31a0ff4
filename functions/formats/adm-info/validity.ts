import { type InvalidError, invalid } from "../../../shared/model/errors.ts";
import { Instant } from "../../../shared/model/fields.ts";
import { formatTime } from "../../../shared/model/time.ts";
import { readLocalTime } from "../text/local-time.ts";

/** Early 1973. A smaller number is a slip, such as the date 20270131, and would make a future start a past one. */
const LEAST_SECONDS = 100_000_000;

/** Reads `validfrom` or `validto`. Empty and 0 mean no bound. A time without an offset is in `timeZone`. */
export function readBound(field: string, written: string, timeZone: string): number | null {
  const refuse = (message: string): InvalidError => invalid(field, "format", message);
  const text = written.trim();
  if (/^0*$/.test(text)) return null;
  if (!/^-?\d+$/.test(text)) {
    const time = readLocalTime(field, text, timeZone);
    if (time !== undefined) return time;
    throw refuse("must be Unix seconds, or a time such as 2027-01-31 12:00:00 or 31.01.2027 12:00:00");
  }
  const seconds = Number(text);
  if (seconds >= LEAST_SECONDS && Instant.safeParse(seconds * 1000).success) return seconds * 1000;
  throw refuse("must be Unix seconds (not milliseconds) from 1974 to 9999, or 0 for none. Write a date as 2027-01-31");
}

export function presentBound(time: number | null): string {
  if (time === null) return "";
  const seconds = Math.floor(time / 1000);
  return seconds < LEAST_SECONDS ? formatTime(time) : String(seconds);
}
