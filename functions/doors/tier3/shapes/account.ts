import type { Caller } from "../../../../shared/model/caller.ts";
import type { Directory } from "../../../../shared/store/store.ts";
import type { OrganizationView } from "../../../../shared/use-cases/organizations/get.ts";
import { actingBelow } from "../../../../shared/use-cases/runner/context.ts";
import { locateUser, type Purpose } from "../../../../shared/use-cases/users/locate.ts";
import type { Fields } from "../wire/fields.ts";

export interface Account {
  AccountAlias: string;
  ParentAlias: string | null;
  Location: string;
  BusinessName: string;
  IsActive: boolean;
}

/** There are no data centers, but the Python SDK fails without a `Location`. */
export function toAccount({ organization: { id, name }, parentId }: OrganizationView): Account {
  return { AccountAlias: id, ParentAlias: parentId, Location: "", BusinessName: name, IsActive: true };
}

/** `caller`, acting in the account that the call must name. */
export function inAccount(directory: Directory, caller: Caller, fields: Fields): Promise<Caller> {
  return actingBelow(directory, caller, fields.required("AccountAlias").trim());
}

/** For a call that need not name an account. */
export function inAccountOfUser(
  directory: Directory,
  caller: Caller,
  fields: Fields,
  purpose: Purpose,
): Promise<Caller> {
  const alias = fields.text("AccountAlias")?.trim();
  return alias
    ? actingBelow(directory, caller, alias)
    : locateUser(directory, caller, fields.required("UserName"), purpose);
}
