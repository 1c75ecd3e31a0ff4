import * as z from "zod";
import { invalid } from "../../../../shared/model/errors.ts";
import { Description, type VendorData } from "../../../../shared/model/fields.ts";
import { type Role, type RoleDraft, RoleFields } from "../../../../shared/model/role.ts";
import { validate } from "../../../../shared/model/validate.ts";
import { asXmlShows } from "../../../formats/xml/element.ts";
import { type Columns, number, text } from "../lists/columns.ts";
import { readDocument } from "../wire/body.ts";
import type { Fields } from "../wire/document.ts";
import { VendorError } from "../wire/errors.ts";
import { group, Integer, optional, UserLevel } from "../wire/fields.ts";
import type { Call } from "../wire/query.ts";
import { described, ROLE_SCOPES, ROLE_STATUSES, USER_LEVELS } from "./domain-values.ts";

const ACTIVE = 4;
const SCOPE = "Company";

/** What roles and duties have in common. A value that would narrow one, and that we cannot enforce, is refused. */
export const COMMON_FIELDS = {
  name: RoleFields.shape.name.optional(),
  description: Description.nullable().optional(),
  requiredUserLevel: optional(UserLevel),
  status: optional(Integer.refine((status) => status === ACTIVE, "must be 4: a role is active while it exists")),
};
export const COMMON_READ_ONLY = ["statusDescription", "requiredUserLevelDescription"];

const RoleBody = group({
  role: group(
    {
      ...COMMON_FIELDS,
      roleId: optional(Integer),
      requiredModule: optional(group({ moduleId: optional(Integer) }, ["name", "moduleLink"])),
      type: optional(Integer.refine((type) => type === 1, "must be 1: there are no roles of organisational units")),
      scope: optional(z.string().regex(/^\s*company\s*$/i, `must be ${SCOPE}`)),
    },
    [...COMMON_READ_ONLY, "scopeDescription", "isChanged", "changedBy", "isPendingDeployment"],
  ),
});
export type RoleBody = z.output<typeof RoleBody>["role"];

export function readRole({ request }: Call): RoleBody {
  return validate(RoleBody, readDocument(request)).role;
}

const ChangedBy = z.object({ organizationId: z.string(), userId: z.number() });

/** Vendor data that names the caller as the last to change a role, with `more` beside it. */
export function changedBy({ caller: { identity } }: Call, more: object = {}): VendorData {
  const author: z.infer<typeof ChangedBy> = { organizationId: identity.organizationId, userId: identity.user.number };
  return { rambase: { ...more, changedBy: author } };
}

/** XML and HTML show U+FFFD for what they cannot carry. */
function isAsShown(sent: string | null | undefined, stored: string | null): boolean {
  const shown = stored ?? "";
  return sent === undefined || [shown, asXmlShows(shown)].includes(sent ?? "");
}

/** Only what differs from `stored`, so that a role which is sent back as it was read stays untouched. */
export function toRoleDraft(call: Call, body: RoleBody, stored?: Role): RoleDraft {
  const { roleId, name, description, requiredUserLevel, requiredModule } = body;
  requireModule(requiredModule?.moduleId);
  if (stored && (roleId ?? stored.number) !== stored.number) throw invalid("role.roleId", "fixed", "is not the path's");
  const draft: RoleDraft = {
    ...(!isAsShown(name, stored?.name ?? null) && { name }),
    ...(!isAsShown(description, stored?.description ?? null) && { description: description || null }),
    ...(requiredUserLevel && requiredUserLevel !== stored?.requiredLevel && { requiredLevel: requiredUserLevel }),
  };
  return Object.keys(draft).length === 0 ? draft : { ...draft, vendor: changedBy(call) };
}

export function presentCommonFields(call: Call, { name, description, requiredLevel }: Role): Fields {
  return {
    ...described(call, "status", ACTIVE, ROLE_STATUSES),
    name,
    description: description ?? "",
    ...described(call, "requiredUserLevel", requiredLevel, USER_LEVELS),
  };
}

export function presentRole(call: Call, role: Role): Fields {
  const author = ChangedBy.safeParse(role.vendor.rambase?.changedBy).data;
  // The number of a user further up would name somebody else here.
  const userId = author?.organizationId === role.organizationId ? author.userId : null;
  return {
    roleId: role.number,
    ...presentCommonFields(call, role),
    requiredModule: presentModule(call),
    ...described(call, "scope", SCOPE, ROLE_SCOPES),
    isChanged: false,
    changedBy: { userId, userLink: userId === null ? null : call.link(`users/${userId}`) },
    isPendingDeployment: false,
  };
}

export const COMMON_COLUMNS: Columns = {
  Status: number("status"),
  Name: text("name"),
  Description: text("description"),
  RequiredUserLevel: number("requiredUserLevel"),
};
export const ROLE_COLUMNS: Columns = { RoleId: number("roleId"), ...COMMON_COLUMNS };

/** There is one module, which every organization has and every role requires. So it keeps nobody from a role. */
const MODULE_ID = 100_000;

export function requireModule(moduleId: number | undefined): void {
  if (moduleId !== undefined && moduleId !== MODULE_ID) throw new VendorError(101606);
}

export function presentModule({ link }: Call): Fields {
  return { moduleId: MODULE_ID, name: "Directory", moduleLink: link(`modules/${MODULE_ID}`) };
}
