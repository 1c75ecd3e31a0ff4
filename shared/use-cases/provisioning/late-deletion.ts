/** What a deletion that arrives late leaves of the commands that are newer than it. */

import { takingAway } from "../../guard/narrowing.ts";
import { USER_FIELD_CLASSES } from "../../model/field-classes.ts";
import {
  type AssignmentVersion,
  afterDeletion,
  type FieldVersions,
  isAllNewer,
  pick,
  trimToFit,
} from "../../model/field-versions.ts";
import { ROLE_DEFAULTS } from "../../model/role.ts";
import { asUnguarded, cappedAtAcceptance, isNewer, newest, overrulingStamp, type Stamp } from "../../model/stamp.ts";
import { USER_DEFAULTS, type User } from "../../model/user.ts";
import type { LoadedVersions } from "../../store/field-versions.ts";
import { type CommandContext, overrides } from "../runner/deferred.ts";
import { APPLIED, type CommandPlan, REPEATED, SUPERSEDED } from "./plan.ts";

/** Whether the present record, and all in it, was made after the deletion's time by a sender who overrides it. */
export async function isLaterRecord(context: CommandContext, versions: FieldVersions, target?: User): Promise<boolean> {
  return isAllNewer(versions, context.stamp) && overrides(context, versions.created, context.stamp, target);
}

/** Not `vendor`, since it holds `externalId` too. */
const isHarmless = (field: string): boolean =>
  field !== "vendor" && Reflect.get(USER_FIELD_CLASSES, field) === "profile";

/**
 * The field versions after the deletion of `record`. `blank` has the defaults of a new record. A less privileged sender
 * cannot bring the record back, and of their newer commands only profile fields and restrictions last.
 */
export async function afterLateDeletion(
  context: CommandContext,
  versions: FieldVersions,
  blank: object,
  record: FieldVersions["carried"],
  target?: User,
): Promise<FieldVersions> {
  const { stamp } = context;
  const prevails = (each: Stamp | undefined): Promise<boolean> => overrides(context, each, stamp, target);
  const isOverruled = async (each: Stamp | undefined): Promise<boolean> =>
    isNewer(each, stamp) && !(await prevails(each));

  const values = { ...record?.values };
  const restrictions = takingAway(blank, { ...values, juniors: undefined }) as Record<string, unknown>;
  const fields: FieldVersions["fields"] = {};
  for (const [field, each] of Object.entries(versions.fields)) {
    if (!(await isOverruled(each))) fields[field] = each;
    else if (field in restrictions || isHarmless(field)) {
      fields[field] = cappedAtAcceptance(each);
      values[field] = restrictions[field] ?? values[field];
    }
  }

  const roles: AssignmentVersion[] = [];
  for (const version of versions.roles) {
    const { held } = version;
    const isLost = held && (await isOverruled(held.stamp));
    roles.push(
      isLost ? { name: version.name, held: { stamp: cappedAtAcceptance(held.stamp), value: false } } : version,
    );
  }
  const roleList =
    versions.roleList && (await isOverruled(versions.roleList))
      ? cappedAtAcceptance(versions.roleList)
      : versions.roleList;

  let { upserted } = versions;
  if (await isOverruled(upserted)) {
    // The overruled upsert may have replaced the stamp of one that does count. That one shows in these stamps, which
    // only upserts leave.
    const upsertStamps = [
      versions.created,
      versions.roleList,
      ...Object.values(pick(versions.fields, (name) => name !== "status")),
    ];
    const prevailing = await Promise.all(upsertStamps.map(prevails));
    upserted = newest(upsertStamps.filter((_, at) => prevailing[at]));
  }
  const next = afterDeletion({ ...versions, upserted, fields, roleList, roles }, stamp, { ...record, values });
  return trimToFit(next);
}

/** The plan of a deletion that finds no record. It leaves a stamp, which voids older commands that are on their way. */
export async function deleteMissingRecord(
  context: CommandContext,
  kind: "user" | "role",
  { versions, replace }: LoadedVersions,
  isRepeat: boolean,
): Promise<CommandPlan> {
  const next = await afterLateDeletion(
    context,
    versions,
    kind === "user" ? USER_DEFAULTS : ROLE_DEFAULTS,
    versions.carried,
  );
  if (next.deleted === context.stamp && !versions.upserted) next.deleted = asUnguarded(context.stamp);
  const reason = `There was no such ${kind}. Older commands for this name will be skipped.`;
  return { ...(isRepeat ? REPEATED : { ...APPLIED, reason }), versions: replace(next) };
}

/** The plan of a deletion that was meant for an earlier record of this name. */
export function keepLaterRecord({ stamp }: CommandContext, { versions, replace }: LoadedVersions): CommandPlan {
  return { ...SUPERSEDED, versions: replace({ ...versions, deleted: overrulingStamp(stamp, versions.deleted) }) };
}
