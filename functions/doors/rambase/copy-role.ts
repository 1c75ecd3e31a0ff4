import { RoleFields } from "../../../shared/model/role.ts";
import { validate } from "../../../shared/model/validate.ts";
import { getRole } from "../../../shared/use-cases/roles/get.ts";
import { createRole } from "../../../shared/use-cases/roles/save.ts";
import { operation } from "./door.ts";
import { finished, operationAmong } from "./shapes/operation-instance.ts";
import { changedBy } from "./shapes/role.ts";
import { readDocument } from "./wire/body.ts";
import { asDuplicateOf } from "./wire/errors.ts";
import { Flag, group, optional } from "./wire/fields.ts";

const COPY = 100147;

const CopyBody = group({
  parameters: group({
    name: RoleFields.shape.name,
    // A write is stored whole or not at all, and no transaction has room for every holder.
    includeUsers: optional(
      Flag.refine((includes) => !includes, "must be false: assign the users to the copy one by one"),
    ),
  }),
});

export const handler = operation(async (call, directory) => {
  operationAmong(call, COPY);
  const { name } = validate(CopyBody, readDocument(call.request)).parameters;
  const source = await getRole(directory, call.caller, call.ref("roleId"));
  const { description, acl, allowedIps, requiredLevel } = source.role;
  const juniors = source.juniors.map(({ number }) => ({ number }));
  const draft = { name, description, acl, allowedIps, requiredLevel, juniors, vendor: changedBy(call) };
  const { role } = await createRole(directory, call.caller, draft).catch(asDuplicateOf(name));
  return finished(call, { role: { roleId: role.number, roleLink: call.link(`roles/${role.number}`) } });
});
