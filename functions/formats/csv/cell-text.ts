/** How text is kept from running as a formula in an exported cell, and how an import gets it back. */

/** A cell that clears its field. An empty one leaves the field as it is. */
export const NONE = /^\(none\)$/i;

const ROUNDED = "\\d(?:[.,]\\d+)?E\\+\\d+";
/** What a spreadsheet makes of a long number, such as `4.91711E+12`. */
export const ROUNDED_NUMBER = new RegExp(`^${ROUNDED}$`, "i");

const FORMULA = `[ "]*[=+\\-@＝＋－＠]`;
/** A spreadsheet that expects another delimiter starts a cell behind a semicolon, a tab or a line break too. */
const INSIDE = "(?<=[;\\t\\r\\n])";
const AT_START = `(?='*(?:${FORMULA}|[\\t\\r]|\\(none\\)$|${ROUNDED}$))`;
const TO_ESCAPE = new RegExp(`^${AT_START}|${INSIDE}(?='*${FORMULA})`, "gi");
const ESCAPED = new RegExp(`^'${AT_START}|${INSIDE}'(?='*${FORMULA})`, "gi");

/** Text that already has an apostrophe in such a place gets another, so that this can be undone exactly. */
export function escapeCell(text: string): string {
  return text.replace(TO_ESCAPE, "'");
}

export function unescapeCell(text: string): string {
  return text.replace(ESCAPED, "");
}
