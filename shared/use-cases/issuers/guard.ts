import { isUnrestricted } from "../../guard/cover.ts";
import { type Grantor, isBoundless, sidesOf } from "../../guard/grantor.ts";
import { blamingKey, GuardError } from "../../guard/refusal.ts";
import { newNames } from "../../model/federated-names.ts";
import type { UserField } from "../../model/trusted-issuer.ts";
import type { User } from "../../model/user.ts";
import { readIssuers } from "../../store/issuers.ts";
import type { Store } from "../../store/store.ts";

/** An issuer can act as any user, present or future, at any time and from anywhere. */
export function guardTrust(grantor: Grantor): void {
  blamingKey(grantor, (each) => {
    if (sidesOf(each, true).every(isBoundless)) return;
    throw new GuardError(
      "a trusted issuer can act as any user, so you and your key must hold everything, with no deny, end or address list",
    );
  });
}

/** It hands nothing out, so the caller's own end and addresses do not matter. It can lock anybody out. */
export function guardDistrust(grantor: Grantor): void {
  blamingKey(grantor, (each) => {
    if (sidesOf(each).every(isUnrestricted)) return;
    throw new GuardError("any user may depend on this issuer, so you and your key must hold everything, with no deny");
  });
}

/** Whether the write changes which tokens act as the user. Whoever has the new name at the issuer can then get in. */
export async function changesOutsideName(store: Store, before?: User, after?: User): Promise<boolean> {
  const fields: UserField[] = newNames(before, after);
  if (!after || fields.length === 0) return false;
  return (await readIssuers(store, after.organizationId)).some(({ userField }) => fields.includes(userField));
}
