import { actionPatterns } from "../../shared/engine/aliases.ts";
import { decide } from "../../shared/engine/decide.ts";
import { toRequest } from "../../shared/engine/request.ts";
import { type Subject, toSubject, type UserRules } from "../../shared/engine/subject.ts";
import { parseAddress } from "../../shared/model/address.ts";
import { foldCase, foldName } from "../../shared/model/text.ts";
import { USER_DEFAULTS } from "../../shared/model/user.ts";
import { describeReason, describeValue } from "../io/describe.ts";
import type { Expectation, Problem, RolesFile } from "../roles-file/schema.ts";
import { addressGroupsOf, formatAddress } from "./addresses.ts";
import { holdingsAt } from "./difference.ts";
import { type Example, findExample } from "./examples.ts";
import type { Comparison } from "./impact.ts";
import { allowedBy, refusedBy, toActionCondition } from "./request-set.ts";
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
function sampleHolderOf({ number, requiredLevel }: Role): UserRules {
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

function whyDenied(asked: Case): string | undefined {
  const decision = decide(asked.subject, toRequest(asked, asked.organizationId));
  return decision.allowed ? undefined : describeReason(decision);
}

/**
 * Names a request that is allowed, if there is one. A parameter or an address that is not given stands for any value.
 * Otherwise "may not Refund" would hold for a role that may refund in one shop.
 */
function whyAllowed({ subject, action, parameters, address: given, time, organizationId }: Case): string | undefined {
  const fixed = parameters.map(([name]) => foldCase(name));
  const asked = toActionCondition({ permission: action, actions: actionPatterns(action) });
  const named = (example: Example): Example => ({
    action: action.includes("*") ? example.action : action,
    parameters: [...parameters, ...example.parameters],
  });
  for (const address of given === undefined ? addressGroupsOf([subject]).map((group) => group.address) : [given]) {
    const { allows, restrictions } = holdingsAt(subject, time, address);
    const refused = refusedBy(restrictions, subject.user);
    const ask = (example: Example) => decide(subject, toRequest({ ...named(example), address, time }, organizationId));
    for (const { actions, scope } of allowedBy(allows, subject.user)) {
      const free = scope.filter(({ parameter }) => !fixed.includes(parameter));
      const set = { actions: [asked, ...actions], scope: free, without: fixed };
      const found = findExample(set, refused, (example) => ask(example).allowed);
      if (found === "too-many") return "there are too many combinations of values to try; name some in `with`";
      if (found !== "none") return `${describeRequest(named(found), address)} is ${describeReason(ask(found))}`;
    }
  }
  return undefined;
}

/** Checks the file's expectations against the planned roles. An unknown name is an error, and never a "may not". */
export function checkExpectations(
  file: RolesFile,
  roles: Roles,
  users: UserRules[],
  { after, organizationId, now }: Comparison,
): ExpectationResult[] {
  const holders = new Map([...roles.values()].map((role) => [foldName(role.name), sampleHolderOf(role)]));
  const people = new Map(users.flatMap((user) => [user.id, user.username].map((name) => [foldName(name), user])));
  const problems: Problem[] = [];
  const results = file.expectations.flatMap((expectation: Expectation, index) => {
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
    const resultOf = (verb: string, test: typeof whyDenied, action: string): ExpectationResult => {
      const reason = test({ ...common, action });
      const text = `${kind} ${name} ${verb} ${describeRequest({ ...common, action }, address)}`;
      return { at: file.locate(`expectations.${index}`), expectation: text, holds: reason === undefined, reason };
    };
    return [
      ...may.map((action) => resultOf("may", whyDenied, action)),
      ...mayNot.map((action) => resultOf("may not", whyAllowed, action)),
    ];
  });
  file.refuse(problems);
  return results;
}
