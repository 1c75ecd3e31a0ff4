import { invalid } from "../../../../shared/model/errors.ts";
import type { Role, RoleDraft } from "../../../../shared/model/role.ts";
import type { RoleRow } from "../../../../shared/use-cases/roles/get.ts";
import type { HttpRequest } from "../../../runtime/pipeline/request.ts";
import type { Complex } from "../schema/members.ts";
import { GROUP, USER } from "../schema/types.ts";
import { locationOf } from "../wire/messages.ts";
import { type Resource, toResource } from "./resource.ts";
import { asVendorData, differences, readStored } from "./stored.ts";

/** Without the members. */
export function attributesOf({ name, vendor }: Role): Complex {
  return { ...readStored(GROUP, vendor.scim ?? {}), displayName: name };
}

export function versionOf({ role, holdersVersion }: RoleRow): string {
  return `${role.revision}.${holdersVersion}`;
}

export function presentGroup(row: RoleRow, request: HttpRequest, userIds?: string[]): Resource {
  const members = userIds?.map((id) => ({ value: id, $ref: locationOf(request, USER.endpoint, id), type: "User" }));
  return toResource(request, GROUP, row.role, versionOf(row), {
    ...attributesOf(row.role),
    ...(members && { members }),
  });
}

/** Empty if nothing differs from `current`. */
export function toRoleDraft({ id: _, ...resource }: Complex, current?: Role): RoleDraft {
  if (resource.displayName === undefined) throw invalid("name", "missing", "is required");
  const { displayName, ...rest } = differences(current ? attributesOf(current) : {}, resource);
  return { ...(displayName !== undefined && { name: displayName as string }), ...asVendorData(rest) };
}
