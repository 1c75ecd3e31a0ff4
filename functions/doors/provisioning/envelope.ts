import * as z from "zod";
import type { Hasher } from "../../../shared/auth/password.ts";
import { hashPassword } from "../../../shared/auth/password.ts";
import type { Action, Command, NamedRole } from "../../../shared/model/command.ts";
import { invalid } from "../../../shared/model/errors.ts";
import { listOf, name, word } from "../../../shared/model/fields.ts";
import { LIMITS } from "../../../shared/model/limits.ts";
import { PasswordHash } from "../../../shared/model/password-hash.ts";
import { RoleFields } from "../../../shared/model/role.ts";
import { Time } from "../../../shared/model/time.ts";
import { Password, UserJson, Username } from "../../../shared/model/user.ts";
import { validate } from "../../../shared/model/validate.ts";

const RoleName = RoleFields.shape.name;
const window = { validFrom: Time.nullable().optional(), validTo: Time.nullable().optional() };
const roles = listOf(RoleName, LIMITS.rolesPerUser);
const membership = { username: Username, role: RoleName.optional(), roles: roles.optional() };

export const DATA = {
  "user.upsert": UserJson.omit({ vendor: true })
    .extend({
      password: Password,
      passwordHash: PasswordHash,
      preferences: z.record(z.string(), z.unknown()).nullable(),
      roles,
      roleIds: roles,
    })
    .partial(),
  "user.deactivate": z.strictObject({ username: Username }),
  "user.delete": z.strictObject({ username: Username }),
  "role.upsert": RoleFields.omit({ vendor: true })
    .extend({ juniors: listOf(RoleName, LIMITS.juniorsPerRole), juniorIds: listOf(RoleName, LIMITS.juniorsPerRole) })
    .partial()
    .required({ name: true }),
  "role.delete": z.strictObject({ name: RoleName.optional(), role: RoleName.optional() }),
  "role.assign": z.strictObject({ ...membership, ...window }),
  "role.unassign": z.strictObject(membership),
};
type Type = keyof typeof DATA;

export const Envelope = z.strictObject({
  // The gateway could not pass these on in a path.
  id: name(200).regex(/^(?!\.+$)[^/?#%]*$/, "must not contain / ? # or %"),
  type: word(Object.keys(DATA) as [Type, ...Type[]]),
  time: Time,
  organizationId: name(50).nullish(),
  data: z.record(z.string(), z.unknown()),
});

function read<Name extends Type>(type: Name, data: unknown): z.output<(typeof DATA)[Name]> {
  return (validate(z.object({ data: DATA[type] }), { data }) as { data: z.output<(typeof DATA)[Name]> }).data;
}

function namesOrIds(field: string, names: string[] | undefined, ids: string[] | undefined): NamedRole[] | undefined {
  if (names && ids) throw invalid(`data.${field}`, "format", "cannot go with a list of ids");
  return names?.map((each) => ({ name: each })) ?? ids?.map((id) => ({ id }));
}

function rolesIn({ role, roles = [] }: { role?: string; roles?: string[] }): NamedRole[] {
  const names = role === undefined ? roles : [role, ...roles];
  if (names.length === 0) throw invalid("data.role", "missing", "is required, unless there is a list of roles");
  return names.map((each) => ({ name: each }));
}

/** The password is hashed here, so that it is never stored as it came. */
async function toUserUpsert(data: unknown, hash: Hasher): Promise<Action> {
  const { username: given, roles, roleIds, password, preferences, ...values } = read("user.upsert", data);
  const username = given ?? values.email;
  if (!username) throw invalid("data.username", "missing", "is required, unless there is an email");
  if (password !== undefined && values.passwordHash)
    throw invalid("data.passwordHash", "format", "cannot go with a password");
  return {
    type: "user.upsert",
    username,
    roles: namesOrIds("roles", roles, roleIds),
    values: {
      ...values,
      ...(password !== undefined && { passwordHash: await hash(password) }),
      ...(preferences !== undefined && { vendor: { rebilly: { preferences } } }),
    },
  };
}

async function toAction(type: Type, data: unknown, hash: Hasher): Promise<Action> {
  switch (type) {
    case "user.upsert":
      return toUserUpsert(data, hash);
    case "user.deactivate":
    case "user.delete":
      return { type, ...read(type, data) };
    case "role.upsert": {
      const { name, juniors, juniorIds, ...values } = read(type, data);
      return { type, name, values: { ...values, juniors: namesOrIds("juniors", juniors, juniorIds) } };
    }
    case "role.delete": {
      const [name, second] = Object.values(read(type, data));
      if (name === undefined || second !== undefined)
        throw invalid("data.name", "missing", "is required, or else role, but not both");
      return { type, name };
    }
    case "role.assign": {
      const { username, validFrom = null, validTo = null, ...named } = read(type, data);
      return { type, username, roles: rolesIn(named), window: { validFrom, validTo } };
    }
    case "role.unassign": {
      const { username, ...named } = read(type, data);
      return { type, username, roles: rolesIn(named) };
    }
  }
}

export async function toCommand(input: unknown, now: number, hash: Hasher = hashPassword): Promise<Command> {
  const { id, type, time, organizationId, data } = validate(Envelope, input);
  if (time > now + LIMITS.commandLeadMs) {
    throw invalid(
      "time",
      "limit",
      "must not be more than an hour ahead. For a later start or end, set validFrom or validTo",
    );
  }
  return { id, time, organizationId: organizationId ?? undefined, action: await toAction(type, data, hash) };
}
