import { invalid, quote } from "../../../../shared/model/errors.ts";
import { Instant } from "../../../../shared/model/fields.ts";
import { DAY_MS, offsetsIn } from "../../../formats/text/local-time.ts";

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

export function calendarOf(timeZone: string): Calendar {
  const offsetAt = offsetsIn(timeZone);

  /** What the zone's clocks show, read as if it were UTC. */
  const wallClock = (time: number): number => time + (offsetAt?.(time) ?? 0);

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
    if (offsetAt) return whenClocksReach(midnight);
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
