/** Times as people write them, and the clocks of a time zone. */

import { invalid, quote } from "../../../shared/model/errors.ts";
import { Time } from "../../../shared/model/time.ts";

export const DAY_MS = 86_400_000;

const YEAR_FIRST = /^(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)(?<rest>.*)$/s;
const DAY_FIRST = /^(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>\d{4})(?<rest>.*)$/s;
const CLOCK = /^(?:[T ](\d\d?):(\d\d)(:\d\d(?:\.\d{1,9})?)? ?(Z|[+-]\d\d:?\d\d)?)?$/i;

/** How far the zone's clocks are ahead of UTC at a time. Undefined for a Windows name, whose rules Intl does not know. */
export function offsetsIn(timeZone: string): ((time: number) => number) | undefined {
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
  } catch {
    return undefined;
  }
  return (time) => {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT([+-])(\d\d):(\d\d)(?::(\d\d))?/.exec(format.format(time)) ?? [];
    return (sign === "-" ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  };
}

/** `wall` is what the zone's clocks show, read as if it were UTC. */
function fromWallClock(field: string, wall: number, timeZone: string): number {
  const offsetAt = offsetsIn(timeZone);
  if (!offsetAt) {
    const cause = `the organization's zone ${quote(timeZone)} is no IANA name`;
    throw invalid(field, "format", `needs an offset such as +01:00, because ${cause}`);
  }
  const candidates = new Set([wall - DAY_MS, wall + DAY_MS].map((near) => wall - offsetAt(near)));
  const [time, second] = [...candidates].filter((each) => each + offsetAt(each) === wall);
  if (time !== undefined && second === undefined) return time;
  throw invalid(field, "format", `falls in a change of the clocks in ${timeZone}: add an offset such as +01:00`);
}

/** Undefined for text in no known form. A time without an offset is in `timeZone`. */
export function readLocalTime(field: string, text: string, timeZone: string): number | undefined {
  const { year, month = "", day = "", rest = "" } = (YEAR_FIRST.exec(text) ?? DAY_FIRST.exec(text))?.groups ?? {};
  const [clock, hour = "0", minute = "00", second = ":00", offset] = CLOCK.exec(rest) ?? [];
  const [mm, dd, hh] = [month, day, hour].map((part) => part.padStart(2, "0"));
  const { data: time } = Time.safeParse(`${year}-${mm}-${dd}T${hh}:${minute}${second}${offset ?? "Z"}`);
  if (clock === undefined || time === undefined) return undefined;
  return offset ? time : fromWallClock(field, time, timeZone);
}
