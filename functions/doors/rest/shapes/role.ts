import { isDeepStrictEqual } from "node:util";
import * as z from "zod";
import { LIMITS } from "../../../../shared/model/limits.ts";
import { rebillyLimitProblems } from "../../../../shared/model/rebilly-limits.ts";
import { ROLE_DEFAULTS, type Role, type RoleDraft, RoleFields } from "../../../../shared/model/role.ts";
import { validate } from "../../../../shared/model/validate.ts";
import type { RoleView } from "../../../../shared/use-cases/roles/get.ts";
import type { CurrentRole } from "../../../../shared/use-cases/roles/save.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import { ignoring, link, type Resource, timesOf } from "./common.ts";
import { changedFields, nullish } from "./merge-patch.ts";

const field = RoleFields.shape;

const ROLE_READ_ONLY = ["id", "number", "guid", "seniorIds", "usersCount", "vendor"];
const MAX_LENGTHS = { name: 50 };

/** A field of Rebilly's that is left out is cleared. An extension is kept, since Rebilly's clients cannot send it. */
export const RoleBody = ignoring(
  ROLE_READ_ONLY,
  z.strictObject({
    name: field.name,
    description: field.description.default(null),
    acl: field.acl,
    allowedIps: field.allowedIps.default(null),
    juniorIds: z.array(z.string()).max(LIMITS.juniorsPerRole).default([]),
    requiredLevel: field.requiredLevel.optional(),
    externalId: field.externalId.optional(),
  }),
);

export function toRoleDraft(body: unknown, stored?: Role): RoleDraft {
  const { juniorIds, ...fields } = validate(RoleBody, body, { also: rebillyLimitProblems(body, stored, MAX_LENGTHS) });
  return { ...fields, juniors: juniorIds.map((id) => ({ id })) };
}

export function presentRole(
  { role, juniors, seniors, usersCount, juniorRows }: RoleView,
  request: HttpRequest,
): Resource {
  const { organizationId, id, number, guid, name, description, acl, allowedIps, requiredLevel, vendor } = role;
  const filterValue = encodeURIComponent(id.replace(/^@/, "\\@"));
  return {
    id,
    name,
    description,
    acl,
    allowedIps,
    juniorIds: juniors.map((junior) => junior.id),
    seniorIds: seniors.map((senior) => senior.id),
    usersCount,
    requiredLevel,
    externalId: role.externalId,
    number,
    guid,
    vendor,
    ...timesOf(role),
    _links: [
      link("self", request, organizationId, `/roles/${id}`),
      link("seniorRoles", request, organizationId, `/roles?filter=juniorIds:${filterValue}`),
      link("juniorRoles", request, organizationId, `/roles?filter=seniorIds:${filterValue}`),
    ],
    _embedded: juniorRows && { juniors: juniorRows.map((junior) => presentRole(junior, request)) },
  };
}

const { name, vendor: _, ...clearable } = RoleFields.shape;

export const RolePatch = ignoring(
  ROLE_READ_ONLY,
  z.strictObject({
    name: name.optional(),
    ...nullish({ ...clearable, juniorIds: z.array(z.string()).max(LIMITS.juniorsPerRole) }),
  }),
);

export function patchToRoleDraft(body: unknown, { role, juniors }: CurrentRole): RoleDraft {
  const { juniorIds, ...fields } = validate(RolePatch, body, { also: rebillyLimitProblems(body, role, MAX_LENGTHS) });
  const stored = juniors.map(({ id }) => id);
  const wanted = juniorIds === undefined ? stored : (juniorIds ?? []);
  return {
    ...changedFields(role, ROLE_DEFAULTS, fields),
    juniors: isDeepStrictEqual(wanted, stored) ? undefined : wanted.map((id) => ({ id })),
  };
}
