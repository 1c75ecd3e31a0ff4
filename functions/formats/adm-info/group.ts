import * as z from "zod";
import { Description } from "../../../shared/model/fields.ts";
import { type Role, type RoleDraft, RoleFields } from "../../../shared/model/role.ts";
import { validate } from "../../../shared/model/validate.ts";
import { type Attributes, foldAttributes, integer, orEmpty, presentGuid } from "./attributes.ts";

const GroupElement = z.strictObject({
  name: RoleFields.shape.name,
  description: orEmpty(Description).optional(),
  profil: integer(z.int().min(-1)).optional(),
  // The directory sets these two.
  id: z.string().optional(),
  osguid: z.string().optional(),
});

export function readGroup(attributes: Attributes): RoleDraft {
  const { name, description, profil } = validate(GroupElement, foldAttributes(attributes));
  return { name, description, vendor: { enaio: { profil } } };
}

export function presentGroup({ number, guid, name, description, vendor }: Role): Record<string, string> {
  return {
    description: description ?? "",
    id: String(number),
    name,
    osguid: presentGuid(guid),
    profil: String(vendor.enaio?.profil ?? 0),
  };
}
