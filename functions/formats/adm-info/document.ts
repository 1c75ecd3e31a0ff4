import { isUtf8 } from "node:buffer";
import { quote } from "../../../shared/model/errors.ts";
import { malformed } from "../../runtime/pipeline/body.ts";
import { isNamed, type XmlElement } from "../xml/element.ts";
import { decodeXml } from "../xml/read.ts";
import { node, writeXml } from "../xml/write.ts";

export type ItemName = "User" | "Group" | "Association";

/** A byte-order mark, UTF-16 by its zero bytes, or a declaration. */
function namesItsEncoding(bytes: Uint8Array): boolean {
  const start = Buffer.from(bytes.subarray(0, 200)).toString("latin1");
  return /^(\xef\xbb\xbf|\xff\xfe|\xfe\xff|\s*<\?xml[^>]*\sencoding)/.test(start) || start.slice(0, 2).includes("\0");
}

/** `mayBeLegacy` lets bytes that name no encoding and are not UTF-8 pass as Windows-1252, the vendor's own code page. */
export function decodeAdmInfo(bytes: Uint8Array, { mayBeLegacy }: { mayBeLegacy: boolean }): string {
  if (isUtf8(bytes) || namesItsEncoding(bytes)) return decodeXml(bytes);
  if (mayBeLegacy) return decodeXml(bytes, "windows-1252");
  throw malformed("The XML is not UTF-8, and names no other encoding. Name it in the XML declaration.");
}

/** Anything else is refused, since what it was meant to say would be lost. */
function requireOnly(parent: XmlElement, child?: string): XmlElement[] {
  const stray = parent.children.find((each) => child === undefined || !isNamed(each, child));
  if (!stray && parent.text.trim() === "") return parent.children;
  const found = stray ? `the element ${quote(stray.name)}` : "text";
  throw malformed(`${parent.name} holds ${found}, and may hold only ${child ? `${child} elements` : "attributes"}.`);
}

/** The elements at `AdmInfo/Users/User`, or at the like for groups and associations. */
export function itemsIn(root: XmlElement, name: ItemName): XmlElement[] {
  if (!isNamed(root, "AdmInfo")) throw malformed(`The root element is ${quote(root.name)}, and must be AdmInfo.`);
  const items = requireOnly(root, `${name}s`).flatMap((list) => requireOnly(list, name));
  for (const item of items) requireOnly(item);
  return items;
}

/** Attributes come in alphabetical order, as the vendor writes them. */
export function writeAdmInfo(name: ItemName, items: Record<string, string>[]): string {
  const list = node(`${name}s`);
  list.content = items.map((item) =>
    node(name, Object.fromEntries(Object.entries(item).sort(([one], [other]) => (one < other ? -1 : 1)))),
  );
  return writeXml(node("AdmInfo", {}, list));
}
