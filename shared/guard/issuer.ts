import { hasFullAccess } from "./cover.ts";
import { callerAndKeyGrants, type Grantor, hasPermanentFullAccess } from "./grantor.ts";
import { GuardError, runGuard } from "./refusal.ts";

/** An issuer can act as any user, present or future, at any time and from anywhere. */
export function guardIssuerWrite(grantor: Grantor): void {
  runGuard(grantor, (each) => {
    if (callerAndKeyGrants(each, true).every(hasPermanentFullAccess)) return;
    throw new GuardError(
      "a trusted issuer can act as any user, so you and your key must hold everything, with no deny, end or address list",
    );
  });
}

/** Removing trust can lock anybody out. It hands nothing out, so the caller's end and addresses do not matter. */
export function guardIssuerRemoval(grantor: Grantor): void {
  runGuard(grantor, (each) => {
    if (callerAndKeyGrants(each).every(hasFullAccess)) return;
    throw new GuardError("any user may depend on this issuer, so you and your key must hold everything, with no deny");
  });
}
