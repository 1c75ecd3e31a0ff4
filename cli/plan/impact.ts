import { decide } from "../../shared/engine/decide.ts";
import { toRequest } from "../../shared/engine/request.ts";
import type { RoleGraph } from "../../shared/engine/role-graph.ts";
import { type Subject, toSubject, type UserRules } from "../../shared/engine/subject.ts";
import { formatTime } from "../../shared/model/time.ts";
import { describePlaces, type Place, placesOf, type RegionCache, standingOf } from "./addresses.ts";
import { type Difference, differences } from "./difference.ts";

export interface Shift extends Difference {
  direction: "gains" | "loses";
  /** Null for every address. */
  addresses: string | null;
  /** Null for now, and for good. */
  from: string | null;
  until: string | null;
}

export interface Impact extends Shift {
  users: string[];
}

export interface Worlds {
  before: RoleGraph;
  after: RoleGraph;
  organizationId: string;
  now: number;
}

function shiftsAt(
  before: Subject,
  after: Subject,
  time: number,
  organizationId: string,
): Omit<Shift, "from" | "until">[] {
  const places = placesOf([before, after]);
  const cache: RegionCache = new Map();
  const found = new Map<string, { shift: Difference & Pick<Shift, "direction">; at: Place[] }>();
  for (const place of places) {
    const { address } = place;
    const sideOf = (subject: Subject) => ({ subject, standing: standingOf(subject, time, address, cache) });
    const [old, next] = [sideOf(before), sideOf(after)];
    for (const [direction, from, to] of [
      ["gains", old, next],
      ["loses", next, old],
    ] as const) {
      const list = differences(from.standing, to.standing, (example) => {
        const request = toRequest({ ...example, address, time }, organizationId);
        return decide(to.subject, request).allowed && !decide(from.subject, request).allowed;
      });
      for (const difference of list) {
        const key = JSON.stringify([direction, difference.access, difference.except, difference.certain]);
        const { shift, at } = found.get(key) ?? { shift: { direction, ...difference }, at: [] };
        found.set(key, { shift, at: at.includes(place) ? at : [...at, place] });
      }
    }
  }
  return [...found.values()].map(({ shift, at }) => ({ ...shift, addresses: describePlaces(at, places) }));
}

/** Nothing changes for a user between two bounds of their windows, so each span is looked at once. */
function shiftsOf(user: UserRules, { before, after, organizationId, now }: Worlds): Shift[] {
  const bounds = [user, ...user.assignments].flatMap(({ validFrom, validTo }) => [validFrom ?? now, validTo ?? now]);
  const times = [...new Set([now, ...bounds.filter((time) => time > now)])].sort((one, other) => one - other);
  const [old, next] = [toSubject(user, before), toSubject(user, after)];
  const shifts: Shift[] = [];
  const latest = new Map<string, Shift>();
  for (const [index, time] of times.entries()) {
    const [from, until] = [time === now ? null : formatTime(time), formatTime(times[index + 1] ?? null)];
    for (const found of shiftsAt(old, next, time, organizationId)) {
      const key = JSON.stringify(found);
      const running = latest.get(key);
      if (running?.until === from) {
        running.until = until;
      } else {
        const shift = { ...found, from, until };
        latest.set(key, shift);
        shifts.push(shift);
      }
    }
  }
  return shifts;
}

/** Who gains or loses what, from now on. Users who are alike are worked out once. */
export function impactOn(users: UserRules[], worlds: Worlds): Impact[] {
  const hasVariables = (value: unknown): boolean => JSON.stringify(value).includes("${subject.");
  const isPersonal = new Map(
    [...new Set(users.flatMap(({ assignments }) => assignments.map(({ role }) => role)))].map((number) => [
      number,
      [worlds.before, worlds.after].some((graph) =>
        graph.closure(number)?.members.some(({ role }) => hasVariables(role.acl)),
      ),
    ]),
  );
  const known = new Map<string, Shift[]>();
  const impacts = new Map<string, Impact>();
  for (const user of users) {
    const { id, username, email, ...rules } = user;
    const isUnique = hasVariables(user.acl) || user.assignments.some(({ role }) => isPersonal.get(role));
    const likeness = JSON.stringify(isUnique ? id : rules);
    const shifts = known.get(likeness) ?? shiftsOf(user, worlds);
    known.set(likeness, shifts);
    for (const shift of shifts) {
      const key = JSON.stringify(shift);
      const impact = impacts.get(key) ?? { ...shift, users: [] };
      impact.users.push(username);
      impacts.set(key, impact);
    }
  }
  return [...impacts.values()].sort((one, other) => one.direction.localeCompare(other.direction));
}
