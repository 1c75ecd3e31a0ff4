import * as z from "zod";
import type { Caller } from "../../../../shared/model/caller.ts";
import { InvalidError } from "../../../../shared/model/errors.ts";
import { validate } from "../../../../shared/model/validate.ts";
import { givenTwice, type Parameters } from "./command-text.ts";

/** One item of a list, with the name under which it came, such as `ACL3`. */
export interface Item {
  name: string;
  text: string;
}

export type Values = Record<string, string | number | Item[] | undefined>;

const LIST_ITEM = /^(ACL|ALLOWEDIP|DESCRIPTION)(\d{0,9})$/;

/** No rule may probe their values. */
const SECRETS = ["PASSWORD", "OTPSECRET"];

export const Text = z.string().min(1);
/** An empty value counts as a missing one. */
export const Mandatory = z.preprocess((text) => text || undefined, z.string());
export const List = z.custom<Item[]>().optional();

/** One of a few words in any letter case. The result is in lower case, like the directory's own words. */
export function choice<const Word extends string>(...words: [Word, ...Word[]]): z.ZodType<Word> {
  const error = `must be one of: ${words.join(", ").toUpperCase()}`;
  return z
    .string()
    .toLowerCase()
    .refine((text) => words.some((word) => word === text), error)
    .pipe(z.enum(words));
}

export function wholeNumber(min: number, max: number): z.ZodType<number> {
  const error = `must be a whole number from ${min} to ${max}`;
  return z
    .string()
    .refine((text) => /^\d+$/.test(text) && Number(text) >= min && Number(text) <= max, error)
    .transform(Number);
}

export function badSyntax(field: string, message: string): InvalidError {
  return new InvalidError([{ field, rule: "format", message }], "malformed");
}

/** Gathers `ACL0`, `ACL1`… in the order of their numbers: clients send them sorted as text. No number means 0. */
function withLists(parameters: Parameters): Values {
  const values: Values = {};
  const lists = new Map<string, Map<number, Item>>();
  for (const [name, text] of parameters) {
    const [, list, index] = LIST_ITEM.exec(name) ?? [];
    if (list === undefined) {
      if (name !== "COMMAND") values[name] = text;
      continue;
    }
    const items = lists.get(list) ?? new Map<number, Item>();
    if (items.has(Number(index))) throw givenTwice(list + Number(index));
    lists.set(list, items.set(Number(index), { name, text }));
  }
  for (const [list, items] of lists) values[list] = [...items].sort(([a], [b]) => a - b).map(([, item]) => item);
  return values;
}

export function readParameters<Given>(shape: z.ZodType<Given>, parameters: Parameters): Given {
  return validate(shape, withLists(parameters), { code: "malformed" });
}

/**
 * What the caller's own rules are asked with. Items are numbered anew, so that a gap cannot slip past a rule on `ACL0`,
 * and a list's bare name stands for all of them.
 */
export function forRules(values: Values): Caller["parameters"] {
  const pairs = Object.entries(values).flatMap(([name, value]): [string, string | string[]][] => {
    if (value === undefined) return [];
    if (typeof value !== "object") return [[name, SECRETS.includes(name) ? "set" : String(value)]];
    const texts = value.map(({ text }) => text);
    return [[name, texts], ...texts.map((text, index): [string, string] => [name + index, text])];
  });
  return Object.fromEntries(pairs);
}
