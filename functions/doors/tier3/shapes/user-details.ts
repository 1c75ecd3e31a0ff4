import { BUILT_IN_ROLES } from "../../../../shared/model/built-in-roles.ts";
import type { User } from "../../../../shared/model/user.ts";
import type { UserRow } from "../../../../shared/use-cases/users/get.ts";

/** The vendor's fields that are a field of the directory under another name. */
export const TEXT_FIELDS = {
  EmailAddress: "email",
  FirstName: "firstName",
  LastName: "lastName",
  AlternateEmailAddress: "alternateEmail",
  Title: "title",
  OfficeNumber: "businessPhone",
  MobileNumber: "mobilePhone",
  FaxNumber: "faxNumber",
} as const;

/** The only roles that this door shows, gives or takes. */
export const ROLE_NUMBERS: readonly number[] = BUILT_IN_ROLES.map(({ number }) => number);

export interface UserDetails extends Record<keyof typeof TEXT_FIELDS, string | null> {
  AccountAlias: string;
  UserName: string;
  AllowSMS: boolean;
  SAMLUserName: string | null;
  TimeZoneID: string;
  Roles: number[];
  Status?: "Active" | "Disabled";
}

export function statusOf({ status }: User): "Active" | "Disabled" {
  return status === "active" ? "Active" : "Disabled";
}

export function toDetails({ user, roles }: UserRow, accountZone: string): UserDetails {
  const { allowSms, samlUserName } = user.vendor.tier3 ?? {};
  return {
    AccountAlias: user.organizationId,
    UserName: user.username,
    EmailAddress: user.email,
    FirstName: user.firstName,
    LastName: user.lastName,
    AlternateEmailAddress: user.alternateEmail,
    Title: user.title,
    OfficeNumber: user.businessPhone,
    MobileNumber: user.mobilePhone,
    AllowSMS: allowSms === true,
    FaxNumber: user.faxNumber,
    SAMLUserName: typeof samlUserName === "string" ? samlUserName : null,
    TimeZoneID: user.timeZone ?? accountZone,
    Roles: roles.map(({ role }) => role.number).filter((number) => ROLE_NUMBERS.includes(number)),
  };
}

/** The vendor lists `Status` for the two reads only. */
export function toDetailsWithStatus(row: UserRow, accountZone: string): UserDetails {
  return { ...toDetails(row, accountZone), Status: statusOf(row.user) };
}
