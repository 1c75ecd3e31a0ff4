import { parse as parseContentType } from "content-type";
import { DirectoryError, InvalidError, quote } from "../../../shared/model/errors.ts";
import { LIMITS } from "../../../shared/model/limits.ts";
import type { HttpRequest } from "./request.ts";

export function malformed(message: string): DirectoryError {
  return new DirectoryError("malformed", message);
}

/** The encoding that the first bytes give away. Text of any format here starts with an ASCII character. */
function sniffEncoding([first, second, third]: Uint8Array): string | undefined {
  if (first === 0xef && second === 0xbb && third === 0xbf) return "utf-8";
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return "utf-16le";
  return (first === 0xfe && second === 0xff) || first === 0 ? "utf-16be" : undefined;
}

export function decodeBytes(bytes: Uint8Array, declared: string | undefined): string {
  const encoding = sniffEncoding(bytes) ?? declared ?? "utf-8";
  let decoder: InstanceType<typeof TextDecoder>;
  try {
    decoder = new TextDecoder(encoding, { fatal: true });
  } catch {
    throw malformed(`The character set ${quote(encoding)} is not supported. Send UTF-8.`);
  }
  try {
    // Without `stream`, some releases of Node read Windows-1252 as ISO-8859-1 and lose the euro sign.
    return decoder.decode(bytes, { stream: true }) + decoder.decode();
  } catch {
    throw malformed(`The body is not valid ${decoder.encoding}. Send UTF-8, or name the charset in Content-Type.`);
  }
}

/** In lower case, without its parameters. */
export function mediaTypeOf({ headers }: HttpRequest): string {
  return parseContentType(headers["content-type"] ?? "").type;
}

/** A parameter of a Content-Type, by its lower-case name. */
export function parameterOf(contentType: string | undefined, name: string): string | undefined {
  if (!contentType) return undefined;
  // The parser is stricter than clients: they fold lines, mean a backslash literally, and leave a quote open.
  const mended = contentType
    .replace(/[\r\n]/g, " ")
    .replaceAll("\\", "\\\\")
    .replace(/=\s*"([^"]*")?/g, (quoted, isClosed) => (isClosed ? quoted : "="));
  const value = parseContentType(mended).parameters[name];
  // They also forget a semicolon, so a value without quotes ends at a space.
  return contentType.includes(`"${value}"`) ? value : value?.split(/\s/)[0];
}

export function charsetOf({ headers }: HttpRequest): string | undefined {
  return parameterOf(headers["content-type"], "charset")?.split(/[";\s]/)[0] || undefined;
}

/** The body as bytes, or as text where the gateway has already read it as UTF-8. */
export function readBody({ rawBody: { content, isBase64 } }: HttpRequest): Buffer | string {
  if (Buffer.byteLength(content, isBase64 ? "base64" : "utf8") > LIMITS.bodyBytes) {
    throw new DirectoryError("too-large", `The body is larger than the limit of ${LIMITS.bodyBytes} bytes.`);
  }
  if (isBase64) return Buffer.from(content, "base64");
  if (content.includes("\uFFFD") || content.includes("\0")) {
    throw malformed(
      "The body is not UTF-8, and the gateway has damaged it by reading it as such. " +
        "Send UTF-8, or name the encoding in Content-Type, for example charset=utf-16 or charset=windows-1252.",
    );
  }
  return content.replace(/^\uFEFF/, "");
}

export function readText(request: HttpRequest): string {
  const body = readBody(request);
  return typeof body === "string" ? body : decodeBytes(body, charsetOf(request));
}

function escapeDecoder(charset: string): (escapes: string) => string {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  return (escapes) => {
    try {
      // A form that travels as UTF-16 still escapes UTF-8.
      decoder ??= new TextDecoder(/^utf-?16/i.test(charset) ? "utf-8" : charset, { fatal: true, ignoreBOM: true });
      return decoder.decode(Buffer.from(escapes.replaceAll("%", ""), "hex"), { stream: true }) + decoder.decode();
    } catch {
      throw malformed(
        "A percent-escape of the form cannot be read. Escape UTF-8, or name the charset in Content-Type.",
      );
    }
  };
}

/** URLSearchParams knows only UTF-8, and turns any other byte into U+FFFD without a word. */
export function parseForm(text: string, charset = "utf-8"): [name: string, value: string][] {
  const decodeEscapes = escapeDecoder(charset);
  const decode = (part: string): string => part.replaceAll("+", " ").replace(/(?:%[0-9a-f]{2})+/gi, decodeEscapes);
  return text
    .split("&")
    .filter((pair) => pair !== "")
    .map((pair) => {
      const [name = "", ...value] = pair.split("=");
      return [decode(name), decode(value.join("="))];
    });
}

/** For a door that takes the fields of a form in the query too. */
export function readQueryFields({ query }: HttpRequest): [name: string, value: string][] {
  const fields = [...query];
  if (fields.flat().some((text) => text.includes("\uFFFD")))
    throw malformed("The query must be percent-encoded UTF-8.");
  return fields;
}

const MAX_DEPTH = 32;
const LONE_SURROGATE = /\p{Cs}/u;

/** Refuses what JSON can carry and later code would drop, change or choke on. */
function inspect(value: unknown, path: string[]): void {
  const refuse = (message: string): never => {
    const field = path.map((step) => step.slice(0, 80)).join(".") || "body";
    throw new InvalidError([{ field, rule: "format", message }], "malformed");
  };
  if (typeof value === "string" && LONE_SURROGATE.test(value)) refuse("holds half of a surrogate pair");
  if (typeof value === "number" && !(Math.abs(value) <= Number.MAX_SAFE_INTEGER))
    refuse("is too large to be read exactly: send it as text");
  if (typeof value !== "object" || value === null) return;
  if (path.length >= MAX_DEPTH) refuse(`is nested more than ${MAX_DEPTH} levels deep`);
  for (const [key, member] of Object.entries(value)) {
    if (key === "__proto__") refuse("must not have the key __proto__");
    path.push(key);
    inspect(member, path);
    path.pop();
  }
}

const BOOLEANS = new Map(Object.entries({ true: true, 1: true, false: false, 0: false }));

/** As vendors' clients write one: true, false, 1 or 0, in any letter case. */
export function parseBoolean(text: string): boolean | undefined {
  return BOOLEANS.get(text.trim().toLowerCase());
}

export function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function parseJson(text: string, subject = "The body"): unknown {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    // The parser's own message quotes the body, which may hold a password.
    const position = /position (\d+)/.exec(String(error))?.[1];
    const where =
      position === undefined
        ? ". Look for a cut-off end, a comment, a final comma, or text without double quotes"
        : ` at character ${position}`;
    throw malformed(
      text.trim() === "" ? `${subject} is empty. Send a JSON object.` : `${subject} is not valid JSON${where}.`,
    );
  }
  inspect(value, []);
  return value;
}

/** Whatever Content-Type says: `curl -d` labels JSON as a form. */
export function readJson(request: HttpRequest): unknown {
  return parseJson(readText(request));
}

/** For a request that clients may send without a body, as Rebilly's do. */
export function readOptionalJson(request: HttpRequest): unknown {
  const text = readText(request);
  return text.trim() === "" ? {} : parseJson(text);
}
