import * as z from "zod";
import { invalid } from "../../../shared/model/errors.ts";
import { numberInGuid } from "../../../shared/model/ids.ts";
import type { UserRef } from "../../../shared/model/user.ts";
import { validate } from "../../../shared/model/validate.ts";
import type { Membership } from "../../../shared/use-cases/assignments/assign.ts";
import { type Attributes, foldAttributes, Guid, integer } from "./attributes.ts";

const UserKeys = z.object({ osguid: Guid, id: integer(), benutzer: z.string() }).partial();
const Association = z.strictObject({ osuid: Guid, osgid: Guid, user_id: integer(), group_id: integer() }).partial();

/** No record has the number 0, which clients send for none. */
function byKeys(
  [guidName, guid]: [string, string | undefined],
  [numberName, number]: [string, number | null | undefined],
): { guid: string } | { number: number } | undefined {
  if (guid && number && numberInGuid(guid) !== number) {
    throw invalid(numberName, "format", `names another record than ${guidName}`);
  }
  return guid ? { guid } : number ? { number } : undefined;
}

function missing(field: string, other: string): never {
  throw invalid(field, "missing", `is required, unless there is ${other}`);
}

/** Whom a `User` element means: by `osguid` or `id`, and without them by `benutzer`. */
export function userNamedBy(attributes: Attributes): UserRef {
  const keys = [...attributes].filter(([name]) => Object.hasOwn(UserKeys.shape, name.toLowerCase()));
  const { osguid, id, benutzer } = validate(UserKeys, foldAttributes(keys));
  return (
    byKeys(["osguid", osguid], ["id", id]) ?? (benutzer ? { username: benutzer } : missing("id", "osguid or benutzer"))
  );
}

export function readAssociation(attributes: Attributes): Membership {
  const { osuid, osgid, user_id, group_id } = validate(Association, foldAttributes(attributes));
  return {
    user: byKeys(["osuid", osuid], ["user_id", user_id]) ?? missing("user_id", "osuid"),
    role: byKeys(["osgid", osgid], ["group_id", group_id]) ?? missing("group_id", "osgid"),
  };
}
