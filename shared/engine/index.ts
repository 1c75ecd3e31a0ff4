/** The decision engine for use in your own process: `rolegate/engine`. It does no I/O, and loads nothing of AWS. */
import * as z from "zod";
import { parseAddress } from "../model/address.ts";
import { invalid, quote } from "../model/errors.ts";
import { Instant } from "../model/fields.ts";
import { ROLE_DEFAULTS, RoleFields } from "../model/role.ts";
import { foldName } from "../model/text.ts";
import { USER_DEFAULTS, UserFields } from "../model/user.ts";
import { validate } from "../model/validate.ts";
import { applyFields } from "../model/vendor-data.ts";
import { type Decision, decide } from "./decide.ts";
import { type ParameterValue, toRequest } from "./request.ts";
import { RoleGraph } from "./role-graph.ts";
import { type Subject, toSubject } from "./subject.ts";

export type { Entry } from "../model/entry.ts";
export { DirectoryError, InvalidError } from "../model/errors.ts";
export type { Decision, ParameterValue };

const Window = { validFrom: Instant.nullable().default(null), validTo: Instant.nullable().default(null) };

const RoleInput = RoleFields.pick({ name: true, acl: true, allowedIps: true, requiredLevel: true })
  .extend({ juniors: z.array(z.string()) })
  .partial()
  .required({ name: true });

const UserInput = UserFields.pick({
  username: true,
  email: true,
  status: true,
  level: true,
  validFrom: true,
  validTo: true,
  allowedIps: true,
  permissions: true,
  acl: true,
  defaultPolicy: true,
})
  .extend({ id: z.string(), roles: z.array(z.union([z.string(), z.strictObject({ name: z.string(), ...Window })])) })
  .partial()
  .required({ username: true });

/** Juniors and a user's roles are given by name. Times are milliseconds since 1970. */
export type RoleInput = z.input<typeof RoleInput>;
export type UserInput = z.input<typeof UserInput>;

export interface Question {
  /** An id or a username. */
  user: string;
  action: string;
  parameters?: Readonly<Record<string, ParameterValue>>;
  address?: string;
  /** Default: now. */
  time?: number;
}

export interface Engine {
  check(question: Question): Decision;
}

function addUnique<Value>(names: Map<string, Value>, name: string, value: Value, field: string): void {
  if ((names.get(foldName(name)) ?? value) !== value) throw invalid(field, "duplicate", `${quote(name)} is used twice`);
  names.set(foldName(name), value);
}

/** Compiles roles and users once. A wrong field or an unknown role throws an `InvalidError` that names it. */
export function createEngine(directory: { roles?: readonly RoleInput[]; users: readonly UserInput[] }): Engine {
  const { roles, users } = validate(
    z.strictObject({ roles: z.array(RoleInput).default([]), users: z.array(UserInput) }),
    directory,
  );
  const numbers = new Map<string, number>();
  for (const [number, { name }] of roles.entries()) addUnique(numbers, name, number, `roles.${number}.name`);
  const numberOf = (name: string, field: string): number => {
    const number = numbers.get(foldName(name));
    if (number === undefined) throw invalid(field, "unknown-reference", `there is no role ${quote(name)}`);
    return number;
  };

  const rules = roles.map(({ juniors = [], ...fields }, number) => ({
    ...applyFields({ ...ROLE_DEFAULTS, name: fields.name }, fields),
    number,
    id: fields.name,
    juniors: juniors.map((name) => numberOf(name, `roles.${number}.juniors`)),
  }));
  const graph = new RoleGraph((number) => rules[number]);

  const subjects = new Map<string, Subject>();
  for (const [index, { roles: held = [], id, ...fields }] of users.entries()) {
    const assignments = held
      .map((each) => (typeof each === "string" ? { name: each, validFrom: null, validTo: null } : each))
      .map(({ name, validFrom, validTo }) => ({ role: numberOf(name, `users.${index}.roles`), validFrom, validTo }));
    const { username } = fields;
    const subject = toSubject(
      { ...applyFields({ ...USER_DEFAULTS, username }, fields), id: id ?? username, assignments },
      graph,
    );
    for (const handle of [username, id ?? username]) addUnique(subjects, handle, subject, `users.${index}`);
  }

  return {
    check({ user, action, parameters = {}, address: text, time = Date.now() }) {
      const address = text === undefined ? undefined : parseAddress(text);
      if (text !== undefined && address === undefined) throw invalid("address", "format", "must be an IP address");
      return decide(
        subjects.get(foldName(user)),
        toRequest({ action, parameters: Object.entries(parameters), address, time }),
      );
    },
  };
}
