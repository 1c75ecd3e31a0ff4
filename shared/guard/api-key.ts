import type { Parameters } from "../engine/request.ts";
import { type Subject, toKeySubject } from "../engine/subject.ts";
import { API_KEY_FIELD_CLASSES, guardedChanges } from "../model/field-classes.ts";
import { hasFullAccess } from "./cover.ts";
import { mayOffboard } from "./delegation.ts";
import { callerAndKeyGrants, type Grantor, keyGrants, userGrants } from "./grantor.ts";
import { guardChange, NOTHING, requireCover } from "./guard.ts";
import { type Holdings, holdingsOfSubject, throughKey, withRestrictionsOf } from "./holdings.ts";
import { onlyIn } from "./organizations.ts";
import { refusalBy, runGuard } from "./refusal.ts";
import { isKeyRevocation } from "./revocation.ts";

export interface KeyChange {
  owner: Subject;
  ownedByCaller: boolean;
  before: Grantor["key"];
  after: Grantor["key"];
  /** The request parameters that name the owner. */
  parameters?: Parameters;
}

function guardWrite(grantor: Grantor, { owner, ownedByCaller, before, after, parameters = [] }: KeyChange): void {
  const { now, organizations } = grantor;
  const revokes = isKeyRevocation(before, after);
  const roleIds = owner.held.map(({ closure }) => closure.role.id);
  const caller = ownedByCaller ? keyGrants(grantor, false) : callerAndKeyGrants(grantor);
  if (revokes && (caller.every(hasFullAccess) || mayOffboard(grantor, parameters, roleIds))) return;

  const ofOwner = holdingsOfSubject(owner, now);
  const holdingsOf = (key: Grantor["key"]): Holdings => {
    if (!key) return NOTHING;
    if (!key.acl) return throughKey(ofOwner, key, now);
    const ofKey = holdingsOfSubject(toKeySubject(owner.user, key.acl), now);
    return throughKey(withRestrictionsOf(ofKey, ofOwner), key, now);
  };
  const change = () => ({ target: "the key", before: holdingsOf(before), after: holdingsOf(after), allIsNew: !before });

  if (!ownedByCaller) {
    const refusal = refusalBy(() => requireCover(caller, ofOwner, "the key's owner holds"));
    if (refusal) throw revokes ? refusal.or("with rolegate:Offboard for the key's owner") : refusal;
    // A key can do no more than its owner, so covering the owner is enough to revoke it, whatever its ACL names.
    if (!revokes) guardChange(callerAndKeyGrants(grantor, true), change());
    return;
  }
  // If a key's ACL named more than its owner holds, the key would gain that with the owner's next role.
  if (after?.acl && !revokes) {
    requireCover([userGrants(grantor)], onlyIn(organizations.own, holdingsOf(after)), "the key would hold");
  }
  guardChange(keyGrants(grantor, true), change());
}

/** Throws unless the grantor may create, change or delete this key. */
export function guardApiKey(grantor: Grantor, change: KeyChange): void {
  if (guardedChanges(API_KEY_FIELD_CLASSES, change.before, change.after).length === 0) return;
  runGuard(grantor, (each) => guardWrite(each, change));
}
