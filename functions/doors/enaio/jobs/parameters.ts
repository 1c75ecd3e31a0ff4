import { DirectoryError, invalid } from "../../../../shared/model/errors.ts";
import { decodeAdmInfo, type ItemName, itemsIn } from "../../../formats/adm-info/document.ts";
import type { XmlElement } from "../../../formats/xml/element.ts";
import { parseXml } from "../../../formats/xml/read.ts";
import { parseBoolean } from "../../../runtime/pipeline/body.ts";

/** A BASE64 parameter is Base64 text, or bytes from an attachment, or XML that was sent as a string. */
export type Value = string | number | boolean | Uint8Array | { xml: string };

function fromBase64(name: string, value: Value): Uint8Array {
  if (value instanceof Uint8Array) return value;
  const digits = typeof value === "string" ? value.replace(/\s/g, "").replace(/==?$/, "") : "?";
  if (/[^\w+/-]/.test(digits) || digits.length % 4 === 1) throw invalid(name, "format", "must be XML in Base64");
  return Buffer.from(digits, "base64");
}

/** A job's input. Names are read in any letter case, and a value as the type that the job needs. */
export class Parameters {
  readonly names: string[] = [];
  private readonly values = new Map<string, Value>();

  constructor(given: Iterable<readonly [string, Value]>) {
    for (const [name, value] of given) {
      if (this.has(name)) throw invalid(name.slice(0, 80), "format", "is given twice");
      this.names.push(name);
      this.values.set(name.toLowerCase(), value);
    }
  }

  has(name: string): boolean {
    return this.values.has(name.toLowerCase());
  }

  private get(name: string): Value {
    const value = this.values.get(name.toLowerCase());
    if (value === undefined) throw invalid(name, "missing", "is required");
    return value;
  }

  text(name: string): string {
    const value = this.get(name);
    if (typeof value === "object") throw invalid(name, "format", "must not be of the type BASE64");
    if (value === "") throw invalid(name, "missing", "must not be empty");
    return String(value);
  }

  integer(name: string): number {
    const text = this.text(name).trim();
    if (!/^[+-]?\d{1,15}$/.test(text)) throw invalid(name, "format", "must be a whole number");
    return Number(text);
  }

  oneOf<const Choice extends number>(name: string, choices: Choice[]): Choice {
    const number = this.integer(name);
    const choice = choices.find((each) => each === number);
    if (choice === undefined) throw invalid(name, "format", `must be ${choices.join(" or ")}`);
    return choice;
  }

  boolean(name: string): boolean {
    const value = parseBoolean(this.text(name));
    if (value === undefined) throw invalid(name, "format", "must be 1, 0, true or false");
    return value;
  }

  /** An optional BOOL. */
  isOn(name: string): boolean {
    return this.has(name) && this.boolean(name);
  }

  /** The items of an `AdmInfo` document, of which there must be some. */
  items(name: string, item: ItemName, hasEncoding: boolean): [XmlElement, ...XmlElement[]] {
    const value = this.get(name);
    const source = typeof value === "object" && "xml" in value ? value.xml : fromBase64(name, value);
    let items: XmlElement[];
    try {
      const text = typeof source === "string" ? source : decodeAdmInfo(source, { mayBeLegacy: !hasEncoding });
      // A client in C may count the string's terminator.
      items = itemsIn(parseXml(text.replace(/\0$/, "")), item);
    } catch (error) {
      throw error instanceof DirectoryError ? new DirectoryError(error.code, `${name}: ${error.message}`) : error;
    }
    const [first, ...others] = items;
    if (!first) throw invalid(name, "missing", `holds no ${item} element`);
    return [first, ...others];
  }

  /** The attributes of the one item of a document that goes with `HasEncoding`. */
  onlyItem(name: string, item: ItemName): XmlElement["attributes"] {
    const [first, second] = this.items(name, item, this.boolean("HasEncoding"));
    if (second) throw invalid(name, "limit", `holds several ${item} elements. Send each in a job of its own`);
    return first.attributes;
  }
}
