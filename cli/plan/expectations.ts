import { decide } from "../../shared/engine/decide.ts";
import { toRequest } from "../../shared/engine/request.ts";
import { type Subject, toSubject, type UserRules } from "../../shared/engine/subject.ts";
import { parseAddress } from "../../shared/model/address.ts";
import { foldCase, foldName } from "../../shared/model/text.ts";
import { USER_DEFAULTS } from "../../shared/model/user.ts";
import { describeReason, describeValue } from "../io/describe.ts";
import type { Expectation, Problem, RolesFile } from "../roles-file/schema.ts";
import { formatAddress, placesOf, standingOf } from "./addresses.ts";
import { requiredIn } from "./difference.ts";
import { type Example, findExample } from "./examples.ts";
import type { Worlds } from "./impact.ts";
import { toAction } from "./request-set.ts";
import type { Role, Roles } from "./state.ts";

export interface ExpectationResult {
  /** `FILE:LINE` */
  at: string;
  expectation: string;
  holds: boolean;
  /** Why not. */
  reason?: string;
}

interface Case {
  subject: Subject;
  action: string;
  parameters: Example["parameters"];
  address: bigint | undefined;
  time: number;
  organizationId: string;
}

function describeRequest({ action, parameters }: Example, address: bigint | undefined): string {
  const pairs = parameters.map(([name, values]) =>
    values.length > 0 ? `${name}=${values.map(describeValue).join(",")}` : `without ${name}`,
  );
  return [action, ...pairs, ...(address === undefined ? [] : [`from ${formatAddress(address)}`])].join(" ");
}

/** Somebody who has this role and nothing else. */
function holderOf({ number, requiredLevel }: Role): UserRules {
  const assignments = [{ role: number, validFrom: null, validTo: null }];
  return {
    ...USER_DEFAULTS,
    id: "holder",
    username: "holder",
    email: "holder@example.com",
    level: requiredLevel,
    assignments,
  };
}

function whyNot(asked: Case): string | undefined {
  const decision = decide(asked.subject, toRequest(asked, asked.organizationId));
  return decision.allowed ? undefined : describeReason(decision);
}

/** What is not given stands for any value. Otherwise "may not Refund" would hold for a role that may refund in one shop. */
function howStill({ subject, action, parameters, address: given, time, organizationId }: Case): string | undefined {
  const fixed = parameters.map(([name]) => foldCase(name));
  const named = (example: Example): Example => ({
    action: action.includes("*") ? example.action : action,
    parameters: [...parameters, ...example.parameters],
  });
  for (const address of given === undefined ? placesOf([subject]).map((place) => place.address) : [given]) {
    const standing = standingOf(subject, time, address, new Map());
    const ask = (example: Example) => decide(subject, toRequest({ ...named(example), address, time }, organizationId));
    for (const { actions, bounds } of standing.allows) {
      const free = bounds.filter(({ parameter }) => !fixed.includes(parameter));
      const region = { actions: [toAction(action), ...actions], bounds: free, without: fixed };
      const found = findExample(
        region,
        (name) => requiredIn(standing, name),
        (example) => ask(example).allowed,
      );
      if (found === "too-many") return "there are too many combinations of values to try; name some in `with`";
      if (found !== "none") return `${describeRequest(named(found), address)} is ${describeReason(ask(found))}`;
    }
  }
  return undefined;
}

/** Judges the file's expectations on the planned roles. A name that is unknown is an error, and never a "may not". */
export function judge(
  file: RolesFile,
  roles: Roles,
  users: UserRules[],
  { after, organizationId, now }: Worlds,
): ExpectationResult[] {
  const holders = new Map([...roles.values()].map((role) => [foldName(role.name), holderOf(role)]));
  const people = new Map(users.flatMap((user) => [user.id, user.username].map((name) => [foldName(name), user])));
  const problems: Problem[] = [];
  const verdicts = file.expectations.flatMap((expectation: Expectation, index) => {
    const [kind, known] = expectation.role === undefined ? (["user", people] as const) : (["role", holders] as const);
    const name = expectation[kind] ?? "";
    const user = known.get(foldName(name));
    if (!user) {
      problems.push({ field: `expectations.${index}.${kind}`, message: `there would be no ${kind} "${name}"` });
      return [];
    }
    const { may = [], mayNot = [], with: given = {}, ip, at: time = now } = expectation;
    const address = ip === undefined ? undefined : parseAddress(ip);
    const common = {
      subject: toSubject(user, after),
      parameters: Object.entries(given),
      address,
      time,
      organizationId,
    };
    const verdict = (verb: string, test: typeof whyNot, action: string): ExpectationResult => {
      const reason = test({ ...common, action });
      const text = `${kind} ${name} ${verb} ${describeRequest({ ...common, action }, address)}`;
      return { at: file.locate(`expectations.${index}`), expectation: text, holds: reason === undefined, reason };
    };
    return [
      ...may.map((action) => verdict("may", whyNot, action)),
      ...mayNot.map((action) => verdict("may not", howStill, action)),
    ];
  });
  file.refuse(problems);
  return verdicts;
}
