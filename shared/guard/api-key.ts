import type { Parameters } from "../engine/request.ts";
import { type Subject, toKeySubject } from "../engine/subject.ts";
import { API_KEY_FIELD_CLASSES, guardedChanges } from "../model/field-classes.ts";
import { guardChange, NOTHING, requireCover } from "./change.ts";
import { hasFullAccess } from "./cover.ts";
import { mayOffboard } from "./delegation.ts";
import { callerAndKeyGrants, type Grantor, keySide, userSide } from "./grantor.ts";
import { type Holdings, holdingsOfSubject, throughKey, withRestrictionsOf } from "./holdings.ts";
import { onlyIn } from "./organizations.ts";
import { blamingKey, refusalBy } from "./refusal.ts";
import { isKeyRevocation } from "./revocation.ts";

export interface KeyChange {
  owner: Subject;
  ownedByCaller: boolean;
  before: Grantor["key"];
  after: Grantor["key"];
  /** Those that name the owner. */
  parameters?: Parameters;
}

function guardWrite(grantor: Grantor, { owner, ownedByCaller, before, after, parameters = [] }: KeyChange): void {
  const { now, organizations } = grantor;
  const revokes = isKeyRevocation(before, after);
  const roleIds = owner.held.map(({ closure }) => closure.role.id);
  const sides = ownedByCaller ? keySide(grantor, false) : callerAndKeyGrants(grantor);
  if (revokes && (sides.every(hasFullAccess) || mayOffboard(grantor, parameters, roleIds))) return;

  const ofOwner = holdingsOfSubject(owner, now);
  const holdingsOf = (key: Grantor["key"]): Holdings => {
    if (!key) return NOTHING;
    if (!key.acl) return throughKey(ofOwner, key, now);
    const ofKey = holdingsOfSubject(toKeySubject(owner.user, key.acl), now);
    return throughKey(withRestrictionsOf(ofKey, ofOwner), key, now);
  };
  const change = () => ({ target: "the key", before: holdingsOf(before), after: holdingsOf(after), allIsNew: !before });

  if (!ownedByCaller) {
    const refusal = refusalBy(() => requireCover(sides, ofOwner, "the key's owner holds"));
    if (refusal) throw revokes ? refusal.or("with rolegate:Offboard for the key's owner") : refusal;
    // A key never outdoes its owner, so whatever else its ACL names is no reason to let it live.
    if (!revokes) guardChange(callerAndKeyGrants(grantor, true), change());
    return;
  }
  // One that names more than its owner holds would come alive with the owner's next role.
  if (after?.acl && !revokes) {
    requireCover([userSide(grantor)], onlyIn(organizations.own, holdingsOf(after)), "the key would hold");
  }
  guardChange(keySide(grantor, true), change());
}

/** Throws unless the grantor may create, change or delete this key. */
export function guardApiKey(grantor: Grantor, change: KeyChange): void {
  if (guardedChanges(API_KEY_FIELD_CLASSES, change.before, change.after).length === 0) return;
  blamingKey(grantor, (each) => guardWrite(each, change));
}
