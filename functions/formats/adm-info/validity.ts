import { type InvalidError, invalid, quote } from "../../../shared/model/errors.ts";
import { Instant } from "../../../shared/model/fields.ts";
import { formatTime, Time } from "../../../shared/model/time.ts";

const DAY_MS = 86_400_000;
/** Early 1973. A smaller number is a slip, such as the date 20270131, and would make a future start a past one. */
const LEAST_SECONDS = 100_000_000;

const YEAR_FIRST = /^(?<year>\d{4})[-/.](?<month>\d\d?)[-/.](?<day>\d\d?)(?<rest>.*)$/s;
const DAY_FIRST = /^(?<day>\d\d?)\.(?<month>\d\d?)\.(?<year>\d{4})(?<rest>.*)$/s;
const CLOCK = /^(?:[T ](\d\d?):(\d\d)(:\d\d(?:\.\d{1,9})?)? ?(Z|[+-]\d\d:?\d\d)?)?$/i;

type Refuse = (message: string) => InvalidError;

function offsetIn(zone: Intl.DateTimeFormat, time: number): number {
  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    /GMT([+-])(\d\d):(\d\d)(?::(\d\d))?/.exec(zone.format(time)) ?? [];
  return (sign === "-" ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
}

/** `wall` is what the zone's clocks show, read as if it were UTC. */
function fromWallClock(wall: number, timeZone: string, refuse: Refuse): number {
  let zone: Intl.DateTimeFormat;
  try {
    zone = new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
  } catch {
    throw refuse(`needs an offset such as +01:00, because the organization's zone ${quote(timeZone)} is no IANA name`);
  }
  const candidates = new Set([wall - DAY_MS, wall + DAY_MS].map((near) => wall - offsetIn(zone, near)));
  const [time, second] = [...candidates].filter((each) => each + offsetIn(zone, each) === wall);
  if (time !== undefined && second === undefined) return time;
  throw refuse(`falls in a change of the clocks in ${timeZone}: add an offset such as +01:00`);
}

function fromText(text: string, timeZone: string, refuse: Refuse): number {
  const { year, month = "", day = "", rest = "" } = (YEAR_FIRST.exec(text) ?? DAY_FIRST.exec(text))?.groups ?? {};
  const [clock, hour = "0", minute = "00", second = ":00", offset] = CLOCK.exec(rest) ?? [];
  const [mm, dd, hh] = [month, day, hour].map((part) => part.padStart(2, "0"));
  const { data: time } = Time.safeParse(`${year}-${mm}-${dd}T${hh}:${minute}${second}${offset ?? "Z"}`);
  if (clock === undefined || time === undefined) {
    throw refuse("must be Unix seconds, or a time such as 2027-01-31 12:00:00 or 31.01.2027 12:00:00");
  }
  return offset ? time : fromWallClock(time, timeZone, refuse);
}

/** Reads `validfrom` or `validto`. Empty and 0 mean no bound. A time without an offset is in `timeZone`. */
export function readBound(field: string, written: string, timeZone: string): number | null {
  const refuse: Refuse = (message) => invalid(field, "format", message);
  const text = written.trim();
  if (/^0*$/.test(text)) return null;
  if (!/^-?\d+$/.test(text)) return fromText(text, timeZone, refuse);
  const seconds = Number(text);
  if (seconds >= LEAST_SECONDS && Instant.safeParse(seconds * 1000).success) return seconds * 1000;
  throw refuse("must be Unix seconds (not milliseconds) from 1974 to 9999, or 0 for none. Write a date as 2027-01-31");
}

export function presentBound(time: number | null): string {
  if (time === null) return "";
  const seconds = Math.floor(time / 1000);
  return seconds < LEAST_SECONDS ? formatTime(time) : String(seconds);
}
