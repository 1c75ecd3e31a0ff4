import { quote } from "../../../../shared/model/errors.ts";
import { malformed, parameterOf } from "../../../runtime/pipeline/body.ts";

export interface Part {
  /** Its Content-ID, without the angle brackets. */
  id: string | undefined;
  charset: string | undefined;
  bytes: Buffer;
}

const MAX_PARTS = 16;

const withoutBrackets = (id: string | undefined): string | undefined => id?.replace(/^<|>$/g, "");

/** `text` has a character for each byte, and starts at the end of the boundary. */
function toPart(text: string): Part {
  const gap = /\n\r?\n/.exec(text);
  if (!gap) throw malformed("A part of the multipart body has no empty line after its headers.");
  const lines = text.slice(0, gap.index).split(/\n(?![ \t])/);
  const header = (name: string): string | undefined =>
    lines
      .find((line) => line.toLowerCase().startsWith(`${name}:`))
      ?.slice(name.length + 1)
      .trim();
  const encoding = header("content-transfer-encoding")?.toLowerCase() ?? "binary";
  if (!["binary", "8bit", "7bit", "base64"].includes(encoding)) {
    throw malformed(`The Content-Transfer-Encoding ${quote(encoding)} is not supported. Send binary.`);
  }
  return {
    id: withoutBrackets(header("content-id")),
    charset: parameterOf(header("content-type"), "charset"),
    bytes: Buffer.from(text.slice(gap.index + gap[0].length), encoding === "base64" ? "base64" : "latin1"),
  };
}

/**
 * Splits a `multipart/related` body, in which MTOM clients send even a call that has no attachment. Parsers of forms
 * will not do: they demand CRLF line ends, and read neither folded headers nor Base64.
 */
export function readMultipart(contentType: string | undefined, body: Buffer): { root: Part; parts: Part[] } {
  const boundary = parameterOf(contentType, "boundary");
  if (!boundary) throw malformed("The multipart Content-Type names no boundary.");
  const [, ...pieces] = `\n${body.toString("latin1")}`.split(`\n--${boundary}`, MAX_PARTS + 2);
  const end = pieces.findIndex((piece) => piece.startsWith("--"));
  if (end < 0) throw malformed(`The multipart body has no closing boundary, or more than ${MAX_PARTS} parts.`);
  const endsLinesWithCr = /^[ \t]*\r/.test(pieces[0] ?? "");
  const parts = pieces.slice(0, end).map((piece) => toPart(endsLinesWithCr ? piece.replace(/\r$/, "") : piece));
  const start = withoutBrackets(parameterOf(contentType, "start"));
  const root = parts.find(({ id }) => start === undefined || id === start);
  if (!root) throw malformed("The multipart body lacks its start part.");
  return { root, parts };
}
