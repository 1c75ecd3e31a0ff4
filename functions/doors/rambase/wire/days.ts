import { invalid, quote } from "../../../../shared/model/errors.ts";
import { Instant } from "../../../../shared/model/fields.ts";

const DAY_MS = 86_400_000;
const [EARLIEST, LATEST] = [Instant.minValue as number, Instant.maxValue as number];

const withinYears = (time: number): number => Math.min(Math.max(time, EARLIEST), LATEST);

/** Days, written as 2027-01-31, in one time zone. */
export interface Calendar {
  dayOf(time: number): string;
  /** The first instant of the day on which `time` falls. */
  startOfDayAt(time: number): number;
  /** `field` is named if the zone's days are not known. */
  startOf(day: string, field: string): number;
  /** The first instant after the day. */
  endOf(day: string, field: string): number;
}

/** Undefined for a Windows name, whose rules Intl does not know. */
function offsetFormat(timeZone: string): Intl.DateTimeFormat | undefined {
  try {
    return new Intl.DateTimeFormat("en", { timeZone, timeZoneName: "longOffset" });
  } catch {
    return undefined;
  }
}

export function calendarOf(timeZone: string): Calendar {
  const format = offsetFormat(timeZone);

  /** What the zone's clocks show, read as if it were UTC. */
  function wallClock(time: number): number {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT([+-])(\d\d):(\d\d)(?::(\d\d))?/.exec(format?.format(time) ?? "") ?? [];
    return time + (sign === "-" ? -1000 : 1000) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  }

  /** A search, because a change of the clocks can skip midnight or repeat it. */
  function whenClocksReach(midnight: number): number {
    let [before, reached] = [midnight - DAY_MS, midnight + DAY_MS];
    while (reached - before > 1) {
      const middle = Math.floor((before + reached) / 2);
      if (wallClock(middle) >= midnight) reached = middle;
      else before = middle;
    }
    return withinYears(reached);
  }

  function bound(midnight: number, field: string): number {
    if (format) return whenClocksReach(midnight);
    const advice = "Give it one such as Europe/Oslo";
    throw invalid(
      field,
      "format",
      `cannot be placed: the organization's zone ${quote(timeZone)} is no IANA name. ${advice}`,
    );
  }

  return {
    dayOf: (time) => new Date(withinYears(wallClock(time))).toISOString().slice(0, 10),
    startOfDayAt: (time) => Math.min(time, whenClocksReach(Math.floor(wallClock(time) / DAY_MS) * DAY_MS)),
    startOf: (day, field) => bound(Date.parse(day), field),
    endOf: (day, field) => bound(Date.parse(day) + DAY_MS, field),
  };
}
