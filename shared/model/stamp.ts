/**
 * The version that a command leaves on what it sets. The first line orders all commands: by time, then by id. A second
 * line says who sent it and when. It is all one text, so that the release that knew only the first line still orders
 * and copies it correctly.
 */
export type Stamp = string;

/** `organization/user number/key id`. The key is named only if it has an ACL of its own. */
export type Sender = string;

interface StampParts {
  time: number;
  /** Empty for a write through another door. */
  id: string;
  /** These are missing from the stamps of the first release. */
  sender?: Sender;
  acceptedAt?: number;
  /** It was left for a record that did not exist, so the grant guard could not judge it. */
  isUnguarded?: boolean;
}

/** Shifts the year 1 to zero, so that every time has 15 digits and no sign. */
const YEAR_ONE = 62_135_596_800_000;
const TIME_DIGITS = 15;

export function toStamp({ time, id, sender, acceptedAt = time, isUnguarded }: StampParts): Stamp {
  const place = `${String(time + YEAR_ONE).padStart(TIME_DIGITS, "0")}#${id}`;
  return sender === undefined ? place : `${place}\n${sender} ${acceptedAt}${isUnguarded ? " unguarded" : ""}`;
}

function placeOf(stamp: Stamp): string {
  return stamp.split("\n", 1)[0] ?? "";
}

export function parseStamp(stamp: Stamp): StampParts {
  const [place = "", origin] = stamp.split("\n");
  const parts = { time: Number(place.slice(0, TIME_DIGITS)) - YEAR_ONE, id: place.slice(TIME_DIGITS + 1) };
  if (origin === undefined) return parts;
  const [sender, acceptedAt, flag] = origin.split(" ");
  return { ...parts, sender, acceptedAt: Number(acceptedAt), isUnguarded: flag !== undefined };
}

export function asUnguarded(stamp: Stamp): Stamp {
  return toStamp({ ...parseStamp(stamp), isUnguarded: true });
}

/** A sender may date a command ahead of the clock. This is its stamp, dated no later than the command was accepted. */
export function cappedAtAcceptance(stamp: Stamp): Stamp {
  const parts = parseStamp(stamp);
  return toStamp({ ...parts, time: Math.min(parts.time, parts.acceptedAt ?? parts.time) });
}

/** Against another sender's stamp, an unguarded one counts only up to the time at which it was accepted. */
export function isNewer(one: Stamp | undefined, other: Stamp): boolean {
  if (one === undefined || placeOf(one) <= placeOf(other)) return false;
  const { isUnguarded, sender } = parseStamp(one);
  return !isUnguarded || sender === parseStamp(other).sender || placeOf(cappedAtAcceptance(one)) > placeOf(other);
}

export function isSameCommand(one: Stamp | undefined, other: Stamp): boolean {
  return one !== undefined && placeOf(one) === placeOf(other);
}

export function newest(stamps: (Stamp | undefined)[]): Stamp | undefined {
  return stamps.reduce((most, each) => (most === undefined || isNewer(each, most) ? each : most), undefined);
}

/** What a revocation leaves in place of a stamp that it has overruled. Grants older than that one stay void. */
export function overrulingStamp(stamp: Stamp, overruled: Stamp | undefined): Stamp {
  return newest([stamp, overruled && cappedAtAcceptance(overruled)]) ?? stamp;
}
