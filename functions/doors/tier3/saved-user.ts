import { quote } from "../../../shared/model/errors.ts";
import type { UserRow } from "../../../shared/use-cases/users/get.ts";
import { ROLE_NUMBERS, toDetails } from "./shapes/user-details.ts";
import type { CommandResult } from "./transports/command.ts";
import type { Fields } from "./wire/fields.ts";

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
