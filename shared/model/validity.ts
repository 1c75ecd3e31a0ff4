/** Start inclusive, end exclusive; null is open. */
export interface Validity {
  validFrom: number | null;
  validTo: number | null;
}

export const PERMANENT: Readonly<Validity> = { validFrom: null, validTo: null };

export function isValidAt({ validFrom, validTo }: Validity, time: number): boolean {
  return (validFrom === null || validFrom <= time) && (validTo === null || time < validTo);
}

/** Whether `one` holds at some time at which `other` does not. */
export function exceeds(one: Partial<Validity>, other: Partial<Validity> | undefined): boolean {
  if (!other) return true;
  const [from, to] = [one.validFrom ?? -Infinity, one.validTo ?? Infinity];
  return from < (other.validFrom ?? -Infinity) || to > (other.validTo ?? Infinity);
}

export function hasEnded({ validTo }: Pick<Validity, "validTo">, now: number): boolean {
  return validTo !== null && validTo <= now;
}

export function endsBeforeItStarts({ validFrom, validTo }: Validity): boolean {
  return validFrom !== null && validTo !== null && validTo <= validFrom;
}
