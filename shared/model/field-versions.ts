import type { Revocation } from "./revocation.ts";
import { cappedAtAcceptance, isNewer, newest, overrulingStamp, type Stamp } from "./stamp.ts";
import { bytesOf } from "./text.ts";
import type { Validity } from "./validity.ts";

/** What the newest commands have said about one user and one role: whether it is held, and in which window. */
export interface AssignmentVersion {
  /** The role's name, folded. */
  name: string;
  held?: { stamp: Stamp; value: boolean; roleNumber?: number };
  window?: { stamp: Stamp; value: Validity };
}

/**
 * For one name of a user or a role, the stamp of the newest command that has set each field. An older command changes
 * only the other fields, so the outcome does not depend on the order of arrival.
 */
export interface FieldVersions {
  /** The last deletion or renaming. Every older command is void. */
  deleted?: Stamp;
  /** The newest upsert since then. */
  upserted?: Stamp;
  /** The command that made the present record, if one did. */
  created?: Stamp;
  fields: Record<string, Stamp>;
  /** While there is no record: the id, the spelling of the name and the values of `fields` for the next one. */
  carried?: { id?: string; name?: string; values: Record<string, unknown> };
  /** The newest command that listed all of a user's roles. */
  roleList?: Stamp;
  roles: AssignmentVersion[];
  /** The newest stamp dropped from `roles` for lack of room. No older command assigns a role that is not there. */
  forgotten?: Stamp;
  /** The record that last had this name lives on under another. */
  renamed?: { number: number; by: Stamp };
  /** Those that no user's record holds: deletions, changes of a role, and commands that found their work done. */
  revocations?: Revocation[];
}

export const NO_VERSIONS: FieldVersions = { fields: {}, roles: [] };

export function pick<Values extends object>(values: Values, keep: (name: string) => boolean): Partial<Values> {
  const entries = Object.entries(values).filter(([name, value]) => value !== undefined && keep(name));
  return Object.fromEntries(entries) as Partial<Values>;
}

/** Last writer wins: those of `values` that no newer command has set, and the field versions with their new stamps. */
export function mergeFields<Values extends object>(
  versions: FieldVersions,
  stamp: Stamp,
  values: Values,
): { won: Partial<Values>; versions: FieldVersions } {
  const won = pick(values, (name) => !isNewer(versions.fields[name], stamp));
  const fields = { ...versions.fields, ...Object.fromEntries(Object.keys(won).map((name) => [name, stamp])) };
  return { won, versions: { ...versions, fields } };
}

export function noteUpsert(versions: FieldVersions, stamp: Stamp): FieldVersions {
  return isNewer(versions.upserted, stamp) ? versions : { ...versions, upserted: stamp };
}

const stampsIn = ({ held, window }: AssignmentVersion): (Stamp | undefined)[] => [held?.stamp, window?.stamp];

/** Whether all that commands have put in the present record is newer than `stamp`. */
export function isAllNewer({ fields, roleList, roles }: FieldVersions, stamp: Stamp): boolean {
  const stamps = [...Object.values(fields), roleList, ...roles.flatMap(stampsIn)];
  return stamps.every((each) => each === undefined || isNewer(each, stamp));
}

/** What is left after a deletion at `stamp`. `record` is what is being deleted, with the values of its fields. */
export function afterDeletion(versions: FieldVersions, stamp: Stamp, record = versions.carried): FieldVersions {
  const ifNewer = (each: Stamp | undefined): Stamp | undefined => (isNewer(each, stamp) ? each : undefined);
  const fields = pick(versions.fields, (name) => isNewer(versions.fields[name], stamp)) as FieldVersions["fields"];
  const upserted = ifNewer(versions.upserted);
  const values = pick(record?.values ?? {}, (name) => name in fields);
  const roles = versions.roles
    .map(({ name, held, window }) => ({
      name,
      held: ifNewer(held?.stamp) ? held : undefined,
      window: ifNewer(window?.stamp) ? window : undefined,
    }))
    .filter(({ held, window }) => held || window);
  return {
    ...versions,
    deleted: overrulingStamp(stamp, versions.deleted),
    upserted,
    created: undefined,
    fields,
    carried: upserted ? { ...record, values } : { values },
    roleList: ifNewer(versions.roleList),
    roles,
  };
}

/** DynamoDB stores at most 400 KB in one item. The versions of all assignments that one user can have always fit. */
const MOST_BYTES = { versions: 400_000, assignments: 120_000 };

/** Drops versions of assignments until the rest fits: first those of roles that are not held, and the oldest first. */
function withFewerAssignments(versions: FieldVersions): FieldVersions {
  let excess = bytesOf(versions.roles) - MOST_BYTES.assignments;
  if (excess <= 0) return versions;
  const rankOf = (version: AssignmentVersion): string =>
    `${Number(version.held?.value === true)}${newest(stampsIn(version))}`;
  const ranked = versions.roles.toSorted((one, other) => (rankOf(one) < rankOf(other) ? -1 : 1));
  const count = ranked.findIndex((version) => {
    excess -= bytesOf(version);
    return excess <= 0;
  });
  const dropped = ranked.splice(0, count + 1).flatMap(stampsIn);
  const forgotten = newest([versions.forgotten, ...dropped.map((each) => each && cappedAtAcceptance(each))]);
  return { ...versions, roles: ranked, forgotten };
}

/** The field versions, small enough to store. Too large a carried record loses its long texts, or stays deleted. */
export function trimToFit(whole: FieldVersions): FieldVersions {
  const versions = withFewerAssignments(whole);
  const { carried } = versions;
  if (!carried || bytesOf(versions) <= MOST_BYTES.versions) return versions;
  const without = (...names: string[]): FieldVersions => ({
    ...versions,
    carried: { ...carried, values: pick(carried.values, (name) => !names.includes(name)) },
  });
  const smaller = [without("vendor"), without("vendor", "description")];
  const values = pick(carried.values, (name) => name === "status");
  return (
    smaller.find((each) => bytesOf(each) <= MOST_BYTES.versions) ?? {
      ...versions,
      upserted: undefined,
      carried: { values },
      roles: versions.roles.filter(({ held }) => !held?.value),
    }
  );
}
