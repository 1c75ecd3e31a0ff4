import { fixedAcl } from "../../../shared/model/built-in-roles.ts";
import { formatTime } from "../../../shared/model/time.ts";
import { jsonValueOf, mapUserFields } from "../../../shared/model/user.ts";
import type { ExportedRole } from "../../../shared/use-cases/exports/roles.ts";
import type { ExportedUser } from "../../../shared/use-cases/exports/users.ts";

export interface HeldRoleRecord {
  name: string;
  validFrom: string | null;
  validTo: string | null;
  belowLevel: true | undefined;
}

/** Other readers end a line at the first three, and an import takes a bare U+FFFD for damage. */
function toLine(record: object): string {
  const escaped = (character: string): string => `\\u${character.charCodeAt(0).toString(16).padStart(4, "0")}`;
  return `${JSON.stringify(record).replace(/[\u0085\u2028\u2029\uFFFD]/g, escaped)}\n`;
}

export function roleLine({ role, juniors }: ExportedRole): string {
  const { id, number, name, externalId, description, acl, allowedIps, requiredLevel, vendor } = role;
  // The access of two built-in roles comes with the release.
  const access = !fixedAcl(number) && { acl, allowedIps, requiredLevel, juniors: juniors.map((each) => each.name) };
  return toLine({ type: "role", id, name, externalId, description, ...access, vendor });
}

/** Every field, so that importing it over an existing user leaves nothing of theirs behind. */
export function userRecord({ user, roles }: ExportedUser): Record<string, unknown> & { roles: HeldRoleRecord[] } {
  return {
    id: user.id,
    ...mapUserFields((name) => jsonValueOf(user, name)),
    roles: roles.map(({ role, validFrom, validTo }) => ({
      name: role.name,
      validFrom: formatTime(validFrom),
      validTo: formatTime(validTo),
      belowLevel: user.level < role.requiredLevel || undefined,
    })),
    mustChangePassword: user.mustChangePassword,
    totpRequired: user.secondFactor && true,
  };
}

export function userLine(exported: ExportedUser): string {
  const { passwordHash, passwordHashWithheld } = exported;
  return toLine({ type: "user", ...userRecord(exported), passwordHash, passwordHashWithheld });
}
