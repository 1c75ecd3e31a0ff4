import { decide } from "../../shared/engine/decide.ts";
import { toRequest } from "../../shared/engine/request.ts";
import type { RoleGraph } from "../../shared/engine/role-graph.ts";
import { type Subject, toSubject, type UserRules } from "../../shared/engine/subject.ts";
import { getOrAdd } from "../../shared/model/memoize.ts";
import { formatTime } from "../../shared/model/time.ts";
import { type AddressGroup, addressGroupsOf, describeAddresses } from "./addresses.ts";
import { type Difference, differences, holdingsAt } from "./difference.ts";

interface GainOrLoss extends Difference {
  direction: "gains" | "loses";
  /** Null for every address. */
  addresses: string | null;
  /** Null for "from now", and for "with no end". */
  from: string | null;
  until: string | null;
}

export interface Impact extends GainOrLoss {
  users: string[];
}

/** The roles before and after the plan. */
export interface Comparison {
  before: RoleGraph;
  after: RoleGraph;
  organizationId: string;
  now: number;
}

function changesAt(
  before: Subject,
  after: Subject,
  time: number,
  organizationId: string,
): Omit<GainOrLoss, "from" | "until">[] {
  const groups = addressGroupsOf([before, after]);
  const found = new Map<string, { change: Difference & Pick<GainOrLoss, "direction">; at: AddressGroup[] }>();
  for (const group of groups) {
    const { address } = group;
    const stateOf = (subject: Subject) => ({ subject, holdings: holdingsAt(subject, time, address) });
    const [old, next] = [stateOf(before), stateOf(after)];
    for (const [direction, from, to] of [
      ["gains", old, next],
      ["loses", next, old],
    ] as const) {
      const list = differences(from.holdings, to.holdings, before.user, (example) => {
        const request = toRequest({ ...example, address, time }, organizationId);
        return decide(to.subject, request).allowed && !decide(from.subject, request).allowed;
      });
      for (const difference of list) {
        const key = JSON.stringify([direction, difference.access, difference.except, difference.certain]);
        const { change, at } = found.get(key) ?? { change: { direction, ...difference }, at: [] };
        found.set(key, { change, at: at.includes(group) ? at : [...at, group] });
      }
    }
  }
  return [...found.values()].map(({ change, at }) => ({ ...change, addresses: describeAddresses(at, groups) }));
}

/** A user's access changes only when their validity or an assignment starts or ends, so those times are compared. */
function changesFor(user: UserRules, { before, after, organizationId, now }: Comparison): GainOrLoss[] {
  const edges = [user, ...user.assignments].flatMap(({ validFrom, validTo }) => [validFrom ?? now, validTo ?? now]);
  const times = [...new Set([now, ...edges.filter((time) => time > now)])].sort((one, other) => one - other);
  const [old, next] = [toSubject(user, before), toSubject(user, after)];
  const changes: GainOrLoss[] = [];
  const latest = new Map<string, GainOrLoss>();
  for (const [index, time] of times.entries()) {
    const [from, until] = [time === now ? null : formatTime(time), formatTime(times[index + 1] ?? null)];
    for (const found of changesAt(old, next, time, organizationId)) {
      const key = JSON.stringify(found);
      const running = latest.get(key);
      if (running?.until === from) {
        running.until = until;
      } else {
        const change = { ...found, from, until };
        latest.set(key, change);
        changes.push(change);
      }
    }
  }
  return changes;
}

/** Who gains or loses what, from now on. Users who are alike are worked out once. */
export function impactOn(users: UserRules[], comparison: Comparison): Impact[] {
  const hasVariables = (value: unknown): boolean => JSON.stringify(value).includes("${subject.");
  const isPersonal = new Map(
    [...new Set(users.flatMap(({ assignments }) => assignments.map(({ role }) => role)))].map((number) => [
      number,
      [comparison.before, comparison.after].some((graph) =>
        graph.closure(number)?.members.some(({ role }) => hasVariables(role.acl)),
      ),
    ]),
  );
  const known = new Map<string, GainOrLoss[]>();
  const impacts = new Map<string, Impact>();
  for (const user of users) {
    const { id, username, email, ...rules } = user;
    const isUnique = hasVariables(user.acl) || user.assignments.some(({ role }) => isPersonal.get(role));
    const cacheKey = JSON.stringify(isUnique ? id : rules);
    for (const change of getOrAdd(known, cacheKey, () => changesFor(user, comparison))) {
      getOrAdd(impacts, JSON.stringify(change), (): Impact => ({ ...change, users: [] })).users.push(username);
    }
  }
  return [...impacts.values()].sort((one, other) => one.direction.localeCompare(other.direction));
}
