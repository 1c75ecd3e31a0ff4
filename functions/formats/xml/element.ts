/** An element as it was read. Text is never trimmed or retyped. */
export interface XmlElement {
  /** Without its prefix. */
  name: string;
  /** Empty for none. */
  namespace: string;
  /** By name without prefix. Namespace declarations are left out. */
  attributes: Map<string, string>;
  children: XmlElement[];
  /** The character data directly inside it. */
  text: string;
}

/** Names are compared in any letter case, and whatever their namespace. */
export function childrenNamed(parent: XmlElement | undefined, name: string): XmlElement[] {
  return parent?.children.filter((child) => isNamed(child, name)) ?? [];
}

export function isNamed(element: XmlElement, name: string): boolean {
  return element.name.toLowerCase() === name.toLowerCase();
}

/** `xsi:nil`. */
export function isNil({ attributes }: XmlElement): boolean {
  return ["true", "1"].includes(attributes.get("nil") ?? "");
}

/** What XML 1.0 cannot carry, not even as a character reference. */
export const NOT_XML = /[^\t\n\r\x20-\uD7FF\uE000-\uFFFD\u{10000}-\u{10FFFF}]/u;

const EVERY_NOT_XML = new RegExp(NOT_XML, "gu");

/** Text as a client reads it from our XML, with U+FFFD for what that cannot carry. */
export function asXmlShows(text: string): string {
  return text.replace(EVERY_NOT_XML, "\uFFFD");
}
