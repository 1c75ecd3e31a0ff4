import * as z from "zod";
import { ADMINISTRATOR_ROLE } from "../../../shared/model/built-in-roles.ts";
import { InvalidError, invalid, quote, renameFields } from "../../../shared/model/errors.ts";
import { Description, line } from "../../../shared/model/fields.ts";
import { foldName } from "../../../shared/model/text.ts";
import {
  type AssignmentDraft,
  Email,
  type UserDraft,
  type UserFieldNames,
  Username,
} from "../../../shared/model/user.ts";
import { validate } from "../../../shared/model/validate.ts";
import type { UserRow } from "../../../shared/use-cases/users/get.ts";
import { asXmlShows } from "../xml/element.ts";
import { type Attributes, foldAttributes, integer, orEmpty } from "./attributes.ts";
import { presentUser, type WrittenBound } from "./present-user.ts";
import { presentBound, readBound } from "./validity.ts";

/** The attribute for each field. `readUser` and `presentUser` carry them, and errors name them so. */
// biome-ignore format: the fields that this door lacks share lines
const USER_NAMES: UserFieldNames = {
  username: "benutzer",
  displayName: "name",
  email: "osemail",
  description: "bemerkung",
  status: "locked",
  validFrom: "validfrom",
  validTo: "validto",
  externalId: null, alternateEmail: null, firstName: null, lastName: null, title: null, businessPhone: null,
  mobilePhone: null, faxNumber: null, country: null, timeZone: null, level: null, allowedIps: null, permissions: null,
  acl: null, defaultPolicy: null, vendor: null,
};

const Switch = integer(z.literal([0, 1]));

const UserElement = z
  .strictObject({
    benutzer: Username,
    name: orEmpty(line(255)),
    osemail: orEmpty(Email.max(248)),
    bemerkung: orEmpty(Description.max(248)),
    locked: Switch,
    supervisor: integer(),
    validfrom: line(64),
    validto: line(64),
    passwort: z.string(),
    changepwd: Switch,
    mfauthflag: Switch,
    // The directory sets these three.
    id: z.string(),
    osguid: z.string(),
    pwd_changed: z.string(),
    // These are only stored.
    loginname: orEmpty(line(255)),
    account_type: integer(z.literal([0, 1, 2, 3])),
    flags: Switch,
    geaendert: Switch,
    langid: integer(),
    logincount: integer(z.int().min(0)),
    loginstation: orEmpty(line(255)),
    logintime: integer(),
    never_expire: Switch,
    profil: integer(z.int().min(-1)),
    server_id: integer(),
    station: orEmpty(line(255)),
  })
  .partial();
type UserElement = z.infer<typeof UserElement>;

export interface UserReading {
  /** The user to be changed; none for a new one. */
  current?: UserRow;
  /** The organization's, for a time without an offset. */
  timeZone: string;
  /** `passwort` is clear text, and good for one use. Otherwise it is in the vendor's cipher, and is dropped. */
  plainPassword?: boolean;
}

export interface UserTranslation {
  draft: UserDraft;
  /** What was accepted, and does not have the effect that its sender may expect. */
  notes: string[];
}

/** An attribute that is as we show it asks for nothing, so whatever it cannot express stays as it is. */
function changedAttributes(attributes: Attributes, current: UserRow | undefined): UserElement {
  const presented = Object.entries(current ? presentUser(current) : {});
  const shown = new Map(presented.map(([name, text]) => [name, asXmlShows(text)]));
  const changed = [...attributes].filter(([name, value]) => shown.get(name.toLowerCase()) !== value);
  return validate(UserElement, foldAttributes(changed));
}

/** Undefined where the switch is left out, is empty, or stands as it did. */
function flipped(value: number | null | undefined, wasOn: boolean): boolean | undefined {
  return typeof value === "number" && (value !== 0) !== wasOn ? !wasOn : undefined;
}

function toRoles(supervisor: UserElement["supervisor"], current?: UserRow): AssignmentDraft[] | undefined {
  const held = current?.roles.map(({ role }) => role.number) ?? [];
  const becomes = flipped(supervisor, held.includes(ADMINISTRATOR_ROLE));
  if (becomes === undefined) return undefined;
  const numbers = becomes ? [...held, ADMINISTRATOR_ROLE] : held.filter((number) => number !== ADMINISTRATOR_ROLE);
  return numbers.map((number) => ({ role: { number } }));
}

function toBound(
  name: string,
  text: string | undefined,
  timeZone: string,
): { time?: number | null; written?: WrittenBound | null } {
  if (text === undefined) return {};
  const time = readBound(name, text, timeZone);
  return { time, written: text === presentBound(time) ? null : { text, time } };
}

function notesOn(element: UserElement, username: string, { current, plainPassword }: UserReading): string[] {
  const { passwort, loginname, account_type, mfauthflag } = element;
  const cipher = `passwort is in the vendor's cipher and was not stored: ${
    current?.user.passwordChangedAt ? "the old password still holds, and " : ""
  }the user needs a password set.`;
  return [
    passwort && !plainPassword && cipher,
    loginname &&
      foldName(loginname) !== foldName(username) &&
      `loginName is only stored: the user signs in as ${quote(username)}.`,
    mfauthflag === 0 && current?.user.secondFactor && "mfauthflag is only shown: the user keeps the second factor.",
    account_type === 2 && "account_type is only stored: there is no anonymous access.",
  ].filter((note) => typeof note === "string" && note !== "") as string[];
}

/** Translates a `User` element's attributes. One that is left out keeps its value. `id` and `osguid` are not read. */
export function readUser(attributes: Attributes, reading: UserReading): UserTranslation {
  const { current, timeZone, plainPassword } = reading;
  const element = changedAttributes(attributes, current);
  const { benutzer, name, osemail, bemerkung, locked, supervisor, validfrom, validto, passwort, changepwd, ...rest } =
    element;
  const { id, osguid, pwd_changed, mfauthflag, loginname, ...stored } = rest;
  const username = benutzer ?? current?.user.username;
  if (username === undefined) throw invalid("benutzer", "missing", "is required");
  if (mfauthflag === 1 && !current?.user.secondFactor)
    throw invalid("mfauthflag", "fixed", "must be 0 for a user without a second factor: this API cannot set one up");

  const [from, to] = [toBound("validfrom", validfrom, timeZone), toBound("validto", validto, timeZone)];
  const locks = flipped(locked, current !== undefined && current.user.status !== "active");
  const draft: UserDraft = {
    username: benutzer,
    displayName: name,
    email: osemail,
    description: bemerkung,
    status: locks === undefined ? undefined : locks ? "inactive" : "active",
    validFrom: from.time,
    validTo: to.time,
    roles: toRoles(supervisor, current),
    mustChangePassword: flipped(changepwd, current?.user.mustChangePassword ?? false),
    ...(plainPassword && passwort && { password: passwort, passwordIsOneTime: true }),
    vendor: {
      // A login name that is the username is not stored, so that it follows a later change of that.
      enaio: {
        ...stored,
        loginname: loginname === username ? null : loginname,
        validfrom: from.written,
        validto: to.written,
      },
    },
  };
  return { draft, notes: notesOn(element, username, reading) };
}

const FIELD_NAMES = { ...USER_NAMES, roles: "supervisor", password: "passwort", passwordIsOneTime: "PlainPassword" };

/** An error of the directory about a draft from `readUser`, with the fields named as attributes. */
export function inUserAttributes(error: unknown): unknown {
  if (!(error instanceof InvalidError) || error.code !== "invalid") return error;
  // What is wrong with an end is told in terms of the start.
  const problems = error.problems.map((each) =>
    each.field === "validTo" ? { ...each, message: each.message.replace("validFrom", "validfrom") } : each,
  );
  return renameFields(problems, FIELD_NAMES);
}
