import * as z from "zod";
import { BUILT_IN_ROLES } from "../../../../shared/model/built-in-roles.ts";
import { invalid } from "../../../../shared/model/errors.ts";
import { line } from "../../../../shared/model/fields.ts";
import type { User, UserDraft, UserFieldNames } from "../../../../shared/model/user.ts";
import { validate } from "../../../../shared/model/validate.ts";
import type { UserRow } from "../../../../shared/use-cases/users/get.ts";
import { type Fields, isBlank, missing } from "../wire/fields.ts";
import { listedZone } from "./time-zones.ts";

/** These are plain text, and travel both ways as they are. */
export const TEXT_NAMES = {
  email: "EmailAddress",
  firstName: "FirstName",
  lastName: "LastName",
  alternateEmail: "AlternateEmailAddress",
  title: "Title",
  businessPhone: "OfficeNumber",
  mobilePhone: "MobileNumber",
  faxNumber: "FaxNumber",
} as const;
type TextName = (typeof TEXT_NAMES)[keyof typeof TEXT_NAMES];

/** The vendor's name for each field. Errors name them so. */
// biome-ignore format: the fields that this door lacks share lines
export const USER_NAMES: UserFieldNames = {
  ...TEXT_NAMES,
  username: "UserName",
  timeZone: "TimeZoneID",
  status: "Status",
  externalId: null, displayName: null, description: null, country: null, level: null, validFrom: null, validTo: null,
  allowedIps: null, permissions: null, acl: null, defaultPolicy: null, vendor: null,
};

/** The only roles that this door shows, gives or takes. */
export const ROLE_NUMBERS: readonly number[] = BUILT_IN_ROLES.map(({ number }) => number);

export interface UserDetails extends Record<TextName, string | null> {
  AccountAlias: string;
  UserName: string;
  AllowSMS: boolean;
  SAMLUserName: string | null;
  TimeZoneID: string;
  Roles: number[];
  Status?: "Active" | "Disabled";
}

function statusOf({ status }: User): "Active" | "Disabled" {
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

const { faxNumber: FAX, ...BEFORE_FAX } = TEXT_NAMES;

/** What a write takes, in the order of the WSDL. The last two are the reply's, so that what was read can be sent back. */
// biome-ignore format: one name a line would bury the code
export const WRITABLE = [
  "UserName", "AccountAlias", ...Object.values(BEFORE_FAX), "AllowSMSAlerts", FAX, "SAMLUserName", "Roles", "TimeZoneID",
  "AllowSMS", "Status",
];

const REQUIRED = ["EmailAddress", "FirstName", "LastName"];
const Saml = z.object({ SAMLUserName: line(255).nullish() });

/** Undefined keeps the stored value, and null clears it. */
function textChange(fields: Fields, name: string, shown: string | null | undefined): string | null | undefined {
  const text = fields.text(name);
  // Another door may have made the user without a field that this one requires.
  if (REQUIRED.includes(name) && isBlank(text) && (shown === undefined || !isBlank(shown))) throw missing(name);
  if (text === undefined || text === shown || (shown !== undefined && !text && !shown)) return undefined;
  return isBlank(text) ? null : text;
}

/** A zone that is sent back as it was shown stays, although it may be an IANA name that the list lacks. */
function zoneChange(fields: Fields, accountZone: string, shown: string | undefined): string | undefined {
  const name = fields.text("TimeZoneID");
  if (shown !== undefined && (name === undefined || name?.trim().toLowerCase() === shown.toLowerCase()))
    return undefined;
  const zone = listedZone(name ?? "") ?? accountZone;
  return zone === shown ? undefined : zone;
}

/** Roles that have no number here stay. An assignment that is named without bounds keeps its window. */
function rolesChange(fields: Fields, current: UserRow | undefined): UserDraft["roles"] {
  const wanted = fields.integers("Roles");
  if (!wanted) return undefined;
  const unknown = wanted.find((number) => !ROLE_NUMBERS.includes(number));
  if (unknown !== undefined) {
    throw invalid("Roles", "unknown-reference", `${unknown} is not one of ${ROLE_NUMBERS.join(", ")}`);
  }
  const held = current?.roles.map(({ role }) => role.number) ?? [];
  const kept = held.filter((number) => wanted.includes(number) || !ROLE_NUMBERS.includes(number));
  const numbers = [...new Set([...kept, ...wanted])];
  const isSame = kept.length === held.length && numbers.length === held.length;
  return isSame ? undefined : numbers.map((number) => ({ role: { number } }));
}

function vendorChange(fields: Fields, shown: UserDetails | undefined): UserDraft["vendor"] {
  const allowSms = fields.flag("AllowSMSAlerts") ?? fields.flag("AllowSMS");
  const { SAMLUserName } = validate(Saml, { SAMLUserName: textChange(fields, "SAMLUserName", shown?.SAMLUserName) });
  const isSame = allowSms === undefined || allowSms === shown?.AllowSMS;
  return { tier3: { allowSms: isSame ? undefined : allowSms || null, samlUserName: SAMLUserName } };
}

/** Whoever sends `Disabled` must not be left to believe that it took effect. */
function refuseOtherStatus(fields: Fields, current: UserRow | undefined): void {
  const status = fields.text("Status")?.trim().toLowerCase();
  if (status && status !== (current ? statusOf(current.user) : "Active").toLowerCase()) {
    throw invalid("Status", "fixed", "cannot be changed here. Call SuspendUser or UnsuspendUser");
  }
}

/** What the fields change about `current`, or say of a new user. */
export function toDraft(fields: Fields, accountZone: string, current?: UserRow): UserDraft {
  const shown = current && toDetails(current, accountZone);
  const texts = Object.entries(TEXT_NAMES).map(([field, name]) => [field, textChange(fields, name, shown?.[name])]);
  refuseOtherStatus(fields, current);
  return {
    ...Object.fromEntries(texts),
    timeZone: zoneChange(fields, accountZone, shown?.TimeZoneID),
    roles: rolesChange(fields, current),
    vendor: vendorChange(fields, shown),
  };
}
