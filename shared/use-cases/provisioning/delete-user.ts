import { takingAway } from "../../guard/narrowing.ts";
import { type FieldVersions, trimToFit } from "../../model/field-versions.ts";
import { concerns, withRevocation } from "../../model/revocation.ts";
import { cappedAtAcceptance, isNewer, parseStamp, type Stamp } from "../../model/stamp.ts";
import { USER_DEFAULTS, type User } from "../../model/user.ts";
import { readPasswordHash } from "../../store/users.ts";
import { asTarget, authorize } from "../runner/authorize.ts";
import { type CommandContext, revocationBy } from "../runner/deferred.ts";
import { guardedUserChange } from "../users/change.ts";
import { afterLateDeletion, deleteMissingRecord, isLaterRecord, keepLaterRecord } from "./late-deletion.ts";
import { followRenamedUser, isVoidedByDeletion, loadUser } from "./load.ts";
import { APPLIED, type CommandPlan, deletedSince } from "./plan.ts";

/** `versions`, carrying `values` for the next record as if the command at `stamp` had set them. */
function carrying(versions: FieldVersions, stamp: Stamp | undefined, values: [string, unknown][]): FieldVersions {
  const { fields, carried } = versions;
  if (!carried || !stamp) return versions;
  return {
    ...versions,
    fields: { ...fields, ...Object.fromEntries(values.map(([field]) => [field, stamp])) },
    carried: { ...carried, values: { ...carried.values, ...Object.fromEntries(values) } },
  };
}

/**
 * A password that is kept for the rebuilt user still needs a second factor, or is still temporary. These terms get the
 * password's stamp, and so last as long as it does.
 */
function withTermsOfPassword(user: User, versions: FieldVersions): FieldVersions {
  const terms = { needsSecondFactor: !!user.secondFactor, mustChangePassword: user.mustChangePassword };
  const holding = Object.entries(terms).filter(([, holds]) => holds);
  return carrying(versions, versions.fields.passwordHash, holding);
}

/**
 * A user who is rebuilt keeps the restrictions that were made after the deletion's time, and any suspension that no
 * older command made.
 */
function withRestrictionsOf(
  { stamp }: CommandContext,
  user: User,
  stored: FieldVersions,
  versions: FieldVersions,
): FieldVersions {
  const { upserted, fields } = versions;
  if (!upserted) return versions;
  const kept = Object.entries(takingAway(USER_DEFAULTS, user)).filter(([field]) => {
    if (field in fields) return false;
    const last = user.revocations?.findLast((each) => concerns(each, field));
    if (!last) return field === "status" && !stored.fields.status;
    if (!last.by || (field === "status" && parseStamp(last.by).id === "")) return true;
    return isNewer(
      last.by,
      parseStamp(last.by).sender === parseStamp(stamp).sender ? stamp : cappedAtAcceptance(stamp),
    );
  });
  return carrying(versions, upserted, kept);
}

/**
 * The field versions after the user's deletion. Fields that newer commands have set keep their present values, so that
 * a later change through another door holds.
 */
async function versionsAfterDeletion(
  context: CommandContext,
  versions: FieldVersions,
  user: User,
): Promise<FieldVersions> {
  const { store, organizationId, snapshot } = context;
  const values = { ...user, passwordHash: await readPasswordHash(store, organizationId, user.number) };
  const left = await afterLateDeletion(
    context,
    versions,
    USER_DEFAULTS,
    { id: user.id, name: user.username, values },
    user,
  );
  const next = withTermsOfPassword(user, withRestrictionsOf(context, user, versions, left));
  const existing = await snapshot.roles(next.roles.flatMap(({ held }) => held?.roleNumber ?? []));
  const roles = next.roles.map((version) => {
    const { held } = version;
    if (!held?.value || !existing.some(({ number }) => number === held.roleNumber)) return version;
    const assignment = user.assignments.find(({ role }) => role === held.roleNumber);
    if (!assignment) return { ...version, held: { stamp: held.stamp, value: false } };
    const { validFrom, validTo } = assignment;
    return { ...version, window: version.window && { ...version.window, value: { validFrom, validTo } } };
  });
  const revocations = [...(user.revocations ?? []), revocationBy(context)].reduce(
    withRevocation,
    versions.revocations ?? [],
  );
  return trimToFit({ ...next, roles, revocations, renamed: undefined });
}

/** If newer commands have upserted the user, the record still goes, with keys and sessions. A repair makes it anew. */
export async function deleteUser(context: CommandContext, name: string, isRepeat: boolean): Promise<CommandPlan> {
  const loaded = await followRenamedUser(context, await loadUser(context, name));
  const { user, username, versions, replace } = loaded;
  authorize(context, "DeleteUser", user ? asTarget(user) : { username });
  if (await isVoidedByDeletion(context, loaded)) return deletedSince("user");
  if (!user) return deleteMissingRecord(context, "user", loaded, isRepeat);
  if (await isLaterRecord(context, versions, user)) return keepLaterRecord(context, loaded);

  const next = await versionsAfterDeletion(context, versions, user);
  if (next.upserted) authorize(context, "PostUser", asTarget(user));
  const change = await guardedUserChange(context, { user, before: user, after: undefined });
  return {
    ...APPLIED,
    change,
    versions: replace(next),
    repairs: next.upserted ? [{ type: "user.restore", username }] : [],
  };
}
