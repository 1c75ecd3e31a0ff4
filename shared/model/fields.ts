import * as z from "zod";
import { parseNetwork } from "./address.ts";
import { LIMITS } from "./limits.ts";

const CONTROL_OR_BROKEN = /[\p{Cc}\p{Cs}\p{Zl}\p{Zp}]/u;

/** One line of text. */
export function line(maxLength: number): z.ZodString {
  return z
    .string()
    .max(maxLength)
    .refine((text) => !CONTROL_OR_BROKEN.test(text), "must not contain line breaks or control characters");
}

/** Text that something is looked up by. Surrounding spaces would make two names look alike. */
export function name(maxLength: number): z.ZodString {
  return line(maxLength)
    .min(1)
    .refine((text) => text === text.trim(), "must not start or end with a space");
}

/** The length is checked before the items, so that a list past the limit is refused quickly. */
export function listOf<Item extends z.ZodType>(
  item: Item,
  maxLength: number,
  minLength = 0,
): z.ZodType<z.output<Item>[]> {
  return z
    .array(z.unknown())
    .min(minLength)
    .max(maxLength)
    .pipe(z.array(item as z.ZodType<z.output<Item>, unknown>));
}

/** One of a few lower-case words, accepted in any letter case. */
export function word<const Word extends string>(words: readonly [Word, ...Word[]]): z.ZodType<Word, string> {
  return z.string().toLowerCase().pipe(z.enum(words));
}

/** An id that a caller may choose. It appears in paths, where a segment of dots would be resolved away. */
export const Id = z
  .string()
  .regex(/^(?!\.+$)[@~\-.\w]{1,50}$/, "must have 1 to 50 letters, digits or the characters @ ~ - . _");

/** Text of several lines. XML cannot carry the other control characters. */
export const Description = z
  .string()
  .max(65_535)
  .refine((text) => !/[^\P{Cc}\t\n\r\u007f-\u009f]/u.test(text), "must not contain control characters");

export const AllowedIps = z
  .array(z.string().refine((text) => parseNetwork(text) !== undefined, "must be an IP address or a CIDR block"))
  .max(LIMITS.addressesPerList)
  .nullable();

/** Milliseconds since 1970, within the years that RFC 3339 can write. */
export const Instant = z.int().min(-62_135_596_800_000).max(253_402_300_799_999);

export const LEVELS = { portalUser: 100, user: 200, partner: 400, administrator: 500 } as const;
export const Level = z.literal(Object.values(LEVELS));
export type Level = z.infer<typeof Level>;

/**
 * Fields that only one door has, under that door's name. They have no bearing on access. `externalId` is stored here
 * too, but is written only as a field of its own.
 */
export const VendorData = z.record(z.string(), z.record(z.string(), z.unknown()));
export type VendorData = z.infer<typeof VendorData>;

/** What every stored record carries. */
export interface Revisioned {
  /** Changes with every write, and is never used twice. */
  revision: string;
  createdAt: number;
  updatedAt: number;
}

export const ExternalId = z.string().max(16_384).nullable();
