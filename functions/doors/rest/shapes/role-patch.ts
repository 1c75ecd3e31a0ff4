import { isDeepStrictEqual } from "node:util";
import * as z from "zod";
import { LIMITS } from "../../../../shared/model/limits.ts";
import { ROLE_DEFAULTS, type RoleDraft, RoleFields } from "../../../../shared/model/role.ts";
import { validate } from "../../../../shared/model/validate.ts";
import type { CurrentRole } from "../../../../shared/use-cases/roles/save.ts";
import { ignoring, vendorProblems } from "./common.ts";
import { changedFields, nullish } from "./merge-patch.ts";
import { MAX_LENGTHS, ROLE_READ_ONLY } from "./role.ts";

const { name, vendor: _, ...clearable } = RoleFields.shape;

export const RolePatch = ignoring(
  ROLE_READ_ONLY,
  z.strictObject({
    name: name.optional(),
    ...nullish({ ...clearable, juniorIds: z.array(z.string()).max(LIMITS.juniorsPerRole) }),
  }),
);

export function patchToRoleDraft(body: unknown, { role, juniors }: CurrentRole): RoleDraft {
  const { juniorIds, ...fields } = validate(RolePatch, body, { also: vendorProblems(body, role, MAX_LENGTHS) });
  const stored = juniors.map(({ id }) => id);
  const wanted = juniorIds === undefined ? stored : (juniorIds ?? []);
  return {
    ...changedFields(role, ROLE_DEFAULTS, fields),
    juniors: isDeepStrictEqual(wanted, stored) ? undefined : wanted.map((id) => ({ id })),
  };
}
