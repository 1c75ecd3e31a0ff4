import { quote } from "../../../shared/model/errors.ts";
import { LIMITS } from "../../../shared/model/limits.ts";
import { FileError } from "../../../shared/use-cases/imports/source.ts";
import { declaredEncoding } from "../xml/read.ts";

export type Bytes = AsyncIterable<Uint8Array>;

/** What a file is taken for if it is not UTF-8 and names no encoding. */
export const GUESSED = "windows-1252";

const NOT_TEXT: [start: string, what: string][] = [
  ["PK\x03\x04", "a spreadsheet's own file or a ZIP archive"],
  ["\xd0\xcf\x11\xe0", "a spreadsheet's own file"],
  ["\x1f\x8b", "compressed"],
  ["\xff\xfe\0\0", "UTF-32"],
  ["\0\0\xfe\xff", "UTF-32"],
];

/** Text in a code page almost never reads as a Latin letter of UTF-8, or as two characters of it in a row. */
const SURELY_UTF8 = /[\u0080-\u017F]|[\u0080-\uFFFC]{2}/;

function canonical(label: string): string {
  try {
    return new TextDecoder(label).encoding;
  } catch {
    throw new FileError(`The character set ${quote(label)} is not supported. Save the file as UTF-8.`);
  }
}

/** The first bytes decide, then the sender's word, then an XML declaration. */
function namedEncoding(start: string, charset: string | undefined): string | undefined {
  const [, what] = NOT_TEXT.find(([magic]) => start.startsWith(magic)) ?? [];
  if (what) throw new FileError(`The file is ${what}. Save it as CSV, JSON Lines or XML in UTF-8.`);
  if (start.startsWith("\xef\xbb\xbf")) return "utf-8";
  if (start.startsWith("\xff\xfe") || start[1] === "\0") return "utf-16le";
  if (start.startsWith("\xfe\xff") || start[0] === "\0") return "utf-16be";
  const label = declaredEncoding(start, charset);
  return label && canonical(label);
}

/** Reads to the end, since the first letter that is not ASCII may be in the last row. */
export async function detectEncoding(bytes: Bytes, charset: string | undefined): Promise<string> {
  const decoder = new TextDecoder();
  let [start, size, isBroken, isUtf8] = ["", 0, false, false];
  for await (const chunk of bytes) {
    if (start.length < 200) start += Buffer.from(chunk.subarray(0, 200)).toString("latin1");
    size += chunk.length;
    if (size > LIMITS.importFileBytes) throw new FileError(`The file is larger than ${LIMITS.importFileBytes} bytes.`);
    const text = decoder.decode(chunk, { stream: true });
    isBroken ||= text.includes("\uFFFD");
    isUtf8 ||= SURELY_UTF8.test(text);
  }
  isBroken ||= decoder.decode() !== "";
  // In a file that mixes the two, the rows that are not UTF-8 fail and the others stay intact.
  return namedEncoding(start, charset) ?? (isBroken && !isUtf8 ? GUESSED : "utf-8");
}

/** Bytes that the encoding does not have become U+FFFD, for which their row is refused. */
export async function* decode(bytes: Bytes, encoding: string): AsyncGenerator<string> {
  const decoder = new TextDecoder(encoding);
  for await (const chunk of bytes) yield decoder.decode(chunk, { stream: true });
  yield decoder.decode();
}
