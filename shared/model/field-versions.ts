import type { Revocation } from "./revocation.ts";
import { isNewer, newest, overruling, type Stamp, withoutLead } from "./stamp.ts";
import type { Validity } from "./validity.ts";

/** What the newest commands have said about one user and one role. */
export interface RoleMark {
  /** Folded. */
  name: string;
  held?: { stamp: Stamp; value: boolean; roleNumber?: number };
  window?: { stamp: Stamp; value: Validity };
}

/**
 * For one name of a user or a role, the newest command that has spoken of each field. An older one changes only the
 * other fields, so the outcome does not depend on the order of arrival.
 */
export interface Ledger {
  /** Everything older is void. */
  deleted?: Stamp;
  /** The newest upsert since then. */
  upserted?: Stamp;
  /** The command that made the present record, if one did. */
  created?: Stamp;
  fields: Record<string, Stamp>;
  /** While there is no record: the values of `fields`, and the id and the spelling, for the record to come. */
  carried?: { id?: string; name?: string; values: Record<string, unknown> };
  /** The newest command that listed all of a user's roles. */
  roleList?: Stamp;
  roles: RoleMark[];
  /** The newest of the marks that were dropped for lack of room. Nothing older gives a role that has no mark. */
  forgotten?: Stamp;
  /** The record that last had this name lives on under another. */
  renamed?: { number: number; by: Stamp };
  /** Those that no user's record holds: deletions, changes of a role, and commands that found their work done. */
  revocations?: Revocation[];
}

export const EMPTY_LEDGER: Ledger = { fields: {}, roles: [] };

export function pick<Values extends object>(values: Values, keep: (name: string) => boolean): Partial<Values> {
  const entries = Object.entries(values).filter(([name, value]) => value !== undefined && keep(name));
  return Object.fromEntries(entries) as Partial<Values>;
}

/** Those of `values` that no newer command has set, and the ledger that says so. */
export function claimFields<Values extends object>(
  ledger: Ledger,
  stamp: Stamp,
  values: Values,
): { won: Partial<Values>; ledger: Ledger } {
  const won = pick(values, (name) => !isNewer(ledger.fields[name], stamp));
  const fields = { ...ledger.fields, ...Object.fromEntries(Object.keys(won).map((name) => [name, stamp])) };
  return { won, ledger: { ...ledger, fields } };
}

export function noteUpsert(ledger: Ledger, stamp: Stamp): Ledger {
  return isNewer(ledger.upserted, stamp) ? ledger : { ...ledger, upserted: stamp };
}

const stampsIn = ({ held, window }: RoleMark): (Stamp | undefined)[] => [held?.stamp, window?.stamp];

/** Whether all that commands have put in the present record is newer than `stamp`. */
export function isAllNewer({ fields, roleList, roles }: Ledger, stamp: Stamp): boolean {
  const stamps = [...Object.values(fields), roleList, ...roles.flatMap(stampsIn)];
  return stamps.every((each) => each === undefined || isNewer(each, stamp));
}

/** What is left after a deletion at `stamp`. `record` is what is being deleted, with the values of its fields. */
export function afterDeletion(ledger: Ledger, stamp: Stamp, record = ledger.carried): Ledger {
  const ifNewer = (each: Stamp | undefined): Stamp | undefined => (isNewer(each, stamp) ? each : undefined);
  const fields = pick(ledger.fields, (name) => isNewer(ledger.fields[name], stamp)) as Ledger["fields"];
  const upserted = ifNewer(ledger.upserted);
  const values = pick(record?.values ?? {}, (name) => name in fields);
  const roles = ledger.roles
    .map(({ name, held, window }) => ({
      name,
      held: ifNewer(held?.stamp) ? held : undefined,
      window: ifNewer(window?.stamp) ? window : undefined,
    }))
    .filter(({ held, window }) => held || window);
  return {
    ...ledger,
    deleted: overruling(stamp, ledger.deleted),
    upserted,
    created: undefined,
    fields,
    carried: upserted ? { ...record, values } : { values },
    roleList: ifNewer(ledger.roleList),
    roles,
  };
}

/** DynamoDB stores at most 400 KB in one item. The marks of all roles that one user can hold always fit. */
const MOST_BYTES = { ledger: 400_000, marks: 120_000 };

const bytesOf = (value: unknown): number => Buffer.byteLength(JSON.stringify(value));

/** The oldest go first, and those of roles that are held last. */
function withFewerMarks(ledger: Ledger): Ledger {
  let excess = bytesOf(ledger.roles) - MOST_BYTES.marks;
  if (excess <= 0) return ledger;
  const rankOf = (mark: RoleMark): string => `${Number(mark.held?.value === true)}${newest(stampsIn(mark))}`;
  const ranked = ledger.roles.toSorted((one, other) => (rankOf(one) < rankOf(other) ? -1 : 1));
  const count = ranked.findIndex((mark) => {
    excess -= bytesOf(mark);
    return excess <= 0;
  });
  const dropped = ranked.splice(0, count + 1).flatMap(stampsIn);
  const forgotten = newest([ledger.forgotten, ...dropped.map((each) => each && withoutLead(each))]);
  return { ...ledger, roles: ranked, forgotten };
}

/** `ledger`, small enough to be stored. A record that is too large to be carried loses its long texts, or else stays deleted. */
export function fitted(whole: Ledger): Ledger {
  const ledger = withFewerMarks(whole);
  const { carried } = ledger;
  if (!carried || bytesOf(ledger) <= MOST_BYTES.ledger) return ledger;
  const without = (...names: string[]): Ledger => ({
    ...ledger,
    carried: { ...carried, values: pick(carried.values, (name) => !names.includes(name)) },
  });
  const smaller = [without("vendor"), without("vendor", "description")];
  const values = pick(carried.values, (name) => name === "status");
  return (
    smaller.find((each) => bytesOf(each) <= MOST_BYTES.ledger) ?? {
      ...ledger,
      upserted: undefined,
      carried: { values },
      roles: ledger.roles.filter(({ held }) => !held?.value),
    }
  );
}
