/**
 * Lower-cases one character at a time. `toLowerCase` alone picks a sigma by its place in the word,
 * so a piece of a pattern would not fold like the text around it.
 */
export function foldCase(text: string): string {
  const lower = text.toLowerCase();
  return lower.includes("ς") ? lower.replaceAll("ς", "σ") : lower;
}

/** The form in which two names count as the same: letter case and Unicode composition are ignored. */
export function foldName(name: string): string {
  return foldCase(name.normalize("NFD")).normalize("NFC");
}

/** By UTF-8 bytes, as the table orders its keys. `<` compares UTF-16 code units, which gives another order. */
export function compareBytes(one: string, other: string): number {
  return Buffer.compare(Buffer.from(one), Buffer.from(other));
}

/** The size of `value` as JSON. */
export function bytesOf(value: unknown): number {
  return Buffer.byteLength(JSON.stringify(value) ?? "");
}

export function cut(text: string, length: number): string {
  return text.length > length ? `${text.slice(0, length)}…` : text;
}
