import { quote } from "../../../../shared/model/errors.ts";
import type { UserRow } from "../../../../shared/use-cases/users/get.ts";
import { node, type XmlNode } from "../../../formats/xml/write.ts";
import type { Fields } from "../wire/fields.ts";
import type { Account } from "./account.ts";
import { ROLE_NUMBERS, toDetails, type UserDetails } from "./user.ts";

/** A reply, as its JSON has it. */
export interface Answer {
  UserDetails?: UserDetails | null;
  Users?: UserDetails[] | null;
  Accounts?: Account[] | null;
  Success: boolean;
  Message: string;
  StatusCode: number;
}

/** The name of each kind of reply, which is its XML root and its type in the WSDL, with the member that it carries. */
export const PAYLOADS = {
  APIResponse: undefined,
  LogonResponse: undefined,
  UserDetailsResponse: "UserDetails",
  UserListResponse: "Users",
  AccountsResponse: "Accounts",
} as const;
export type ResponseType = keyof typeof PAYLOADS;

function userNode({ Roles, ...scalars }: UserDetails): XmlNode {
  return node("UserDetails", scalars, node("Roles", {}, ...Roles.map((role) => node("int", {}, role))));
}

export function answerNode(name: string, { UserDetails, Users, Accounts, ...status }: Answer): XmlNode {
  return node(
    name,
    status,
    UserDetails && userNode(UserDetails),
    Users && node("Users", {}, ...Users.map(userNode)),
    Accounts && node("Accounts", {}, ...Accounts.map((account) => node("Account", { ...account }))),
  );
}

/** The reply to a write. Its message adds what the vendor's fields would leave the caller unaware of. */
export function savedUser(message: string, fields: Fields, row: UserRow, accountZone: string): CommandResult {
  const UserDetails = toDetails(row, accountZone);
  const notes = [message];
  const zone = fields.text("TimeZoneID")?.trim();
  if (zone && zone.toLowerCase() !== UserDetails.TimeZoneID.toLowerCase()) {
    notes.push(`The time zone ${quote(zone)} is not in the list, so the account's is used.`);
  }
  for (const { role, validFrom, validTo } of fields.integers("Roles") ? row.roles : []) {
    if (!ROLE_NUMBERS.includes(role.number))
      notes.push(`The role ${quote(role.name)} has no number here, and is kept.`);
    else if (validFrom !== null || validTo !== null) notes.push(`Role ${role.number} keeps its start and end dates.`);
  }
  return { UserDetails, Message: notes.join(" ") };
}

export interface CommandResult extends Omit<Answer, "Success" | "StatusCode"> {
  cookie?: string;
}
