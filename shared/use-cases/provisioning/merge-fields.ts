/** Which fields a command gets to set, and which stamps it may leave. */
import { isDeepStrictEqual } from "node:util";
import { DirectoryError } from "../../model/errors.ts";
import type { FieldClass } from "../../model/field-classes.ts";
import { type FieldVersions, pick } from "../../model/field-versions.ts";
import { overrulingStamp } from "../../model/stamp.ts";
import type { User } from "../../model/user.ts";
import { type CommandContext, overrides } from "../runner/deferred.ts";

/** The values that a command gets to set, and the field versions that say so. */
export interface Merged<Values> {
  won: Partial<Values>;
  versions: FieldVersions;
}

/** Whether the guard would let a write through that is not going to be stored. */
export async function wouldPass(guard: () => Promise<unknown>): Promise<boolean> {
  try {
    await guard();
    return true;
  } catch (error) {
    if (error instanceof DirectoryError && error.code !== "unavailable") return false;
    throw error;
  }
}

/** For a sender who could not change the record: `values` without guarded ones that repeat what is stored. */
export function withoutRepeats<Values extends object>(
  classes: Readonly<Record<string, FieldClass>>,
  current: object,
  values: Values,
): Partial<Values> {
  const isRepeat = (field: string): boolean =>
    classes[field] !== "profile" && isDeepStrictEqual(Reflect.get(current, field), Reflect.get(values, field));
  return pick(values, (field) => !isRepeat(field));
}

/** Adds to `won` those of `revoking`, which all take access away, that lost only to a less privileged sender. */
export async function forceRevocations<Values extends object>(
  context: CommandContext,
  { won, versions }: Merged<Values>,
  revoking: Partial<Values>,
  target?: User,
): Promise<Merged<Values>> {
  const fields = { ...versions.fields };
  const regained: string[] = [];
  for (const field of Object.keys(revoking)) {
    if (field in won || (await overrides(context, fields[field], context.stamp, target))) continue;
    fields[field] = overrulingStamp(context.stamp, fields[field]);
    regained.push(field);
  }
  return { won: { ...won, ...pick(revoking, (field) => regained.includes(field)) }, versions: { ...versions, fields } };
}
