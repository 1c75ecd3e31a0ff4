import { ADMINISTRATOR_ROLE } from "../../../shared/model/built-in-roles.ts";
import type { User } from "../../../shared/model/user.ts";
import type { UserRow } from "../../../shared/use-cases/users/get.ts";
import { presentGuid } from "./attributes.ts";
import { presentBound } from "./validity.ts";

/** The attributes that are only stored, in `vendor.enaio`, and what each shows when it is not. */
const STORED_DEFAULTS = {
  account_type: "0",
  flags: "0",
  geaendert: "0",
  langid: "",
  logincount: "0",
  loginstation: "",
  logintime: "0",
  never_expire: "1",
  profil: "-1",
  server_id: "0",
  station: "",
};

/** A bound in the form in which it was sent. It is shown only while it still means the stored time. */
export interface WrittenBound {
  text: string;
  time: number | null;
}

function boundOf({ vendor }: User, name: "validfrom" | "validto", time: number | null): string {
  const written = vendor.enaio?.[name] as Partial<WrittenBound> | undefined;
  return written?.time === time && typeof written.text === "string" ? written.text : presentBound(time);
}

/** An import can put anything in the vendor data, and that must not stop a later update. */
function textOf(value: unknown, fallback: string): string {
  return value === undefined || typeof value === "object" ? fallback : String(value);
}

/** A `User` element's attributes. `passwort` is never among them. */
export function presentUser({ user, roles }: UserRow): Record<string, string> {
  const stored = user.vendor.enaio ?? {};
  const defaults = Object.entries({ ...STORED_DEFAULTS, loginname: user.username });
  return {
    ...Object.fromEntries(defaults.map(([name, fallback]) => [name, textOf(stored[name], fallback)])),
    bemerkung: user.description ?? "",
    benutzer: user.username,
    changepwd: user.mustChangePassword ? "1" : "0",
    id: String(user.number),
    locked: user.status === "active" ? "0" : "1",
    mfauthflag: user.secondFactor ? "1" : "0",
    name: user.displayName ?? [user.firstName, user.lastName].filter(Boolean).join(" "),
    osemail: user.email ?? "",
    osguid: presentGuid(user.guid),
    pwd_changed: String(Math.floor((user.passwordChangedAt ?? 0) / 1000)),
    // Not by the assignment's window: a -1 that was read before its end and sent back after it would renew the role.
    supervisor: roles.some(({ role }) => role.number === ADMINISTRATOR_ROLE) ? "-1" : "0",
    validfrom: boundOf(user, "validfrom", user.validFrom),
    validto: boundOf(user, "validto", user.validTo),
  };
}
