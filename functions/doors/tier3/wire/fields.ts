import { type InvalidError, invalid } from "../../../../shared/model/errors.ts";
import { parseBoolean } from "../../../runtime/pipeline/body.ts";

/** A value is anything that JSON can hold. XML and forms give text, lists of text, and null for `xsi:nil`. */
export type Field = [name: string, value: unknown];

/** The vendor's own table writes `Last Name`. */
function keyOf(name: string): string {
  return name.replaceAll(" ", "").toLowerCase();
}

export function isBlank(text: string | null | undefined): boolean {
  return !text?.trim();
}

export function missing(name: string): InvalidError {
  return invalid(name, "missing", "is required");
}

/** The fields of a call, whichever format brought them. Each reader gives undefined for one that was left out. */
export class Fields {
  readonly #given = new Map<string, { name: string; values: unknown[] }>();

  constructor(fields: Field[]) {
    for (const [name, value] of fields) {
      const field = this.#given.get(keyOf(name)) ?? { name, values: [] };
      field.values.push(value);
      this.#given.set(keyOf(name), field);
    }
  }

  #values(name: string): unknown[] {
    return this.#given.get(keyOf(name))?.values ?? [];
  }

  #single(name: string): unknown {
    const [value, ...others] = this.#values(name);
    if (others.some((other) => other !== value)) throw invalid(name, "format", "is given twice, with different values");
    return value;
  }

  allowOnly(names: readonly string[]): void {
    const known = new Set(names.map(keyOf));
    for (const [key, { name }] of this.#given) {
      if (!known.has(key)) throw invalid(name.slice(0, 80), "unknown-field", "is not a field of this operation");
    }
  }

  /** Aliases look like numbers, and scripts send them as such. */
  text(name: string): string | null | undefined {
    const value = this.#single(name);
    if (Number.isSafeInteger(value)) return String(value);
    if (value === undefined || value === null) return value;
    if (typeof value !== "string" || /\p{Cs}/u.test(value)) throw invalid(name, "format", "must be text");
    return value;
  }

  required(name: string): string {
    const text = this.text(name);
    if (!text || isBlank(text)) throw missing(name);
    return text;
  }

  /** Null and empty count as left out. */
  flag(name: string): boolean | undefined {
    const value = this.#single(name) ?? "";
    if (typeof value === "string" && isBlank(value)) return undefined;
    const flag = typeof value === "object" ? undefined : parseBoolean(String(value));
    if (flag === undefined) throw invalid(name, "format", "must be true or false");
    return flag;
  }

  /** A list, a repeated field, or text with commas. Null counts as left out, and empty text as an empty list. */
  integers(name: string): number[] | undefined {
    const values = this.#values(name).filter((value) => value !== null);
    if (values.length === 0) return undefined;
    const items = values.flatMap((value) =>
      typeof value === "string" ? (isBlank(value) ? [] : value.split(",")) : value,
    );
    return items.map((item) => {
      if (typeof item !== "object" && /^\+?\d{1,9}$/.test(String(item).trim())) return Number(item);
      throw invalid(name, "format", "must be a list of whole numbers");
    });
  }
}
