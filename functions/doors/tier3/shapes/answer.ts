import { node, type XmlNode } from "../../../formats/xml/write.ts";
import type { Account } from "./account.ts";
import type { UserDetails } from "./user-details.ts";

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
