import { readFile, writeFile } from "node:fs/promises";
import { resolve } from "node:path";
import { buffer } from "node:stream/consumers";
import { CliError } from "./errors.ts";
import type { Io } from "./terminal.ts";

/** `-` is standard input. */
export async function readBytes(io: Io, path: string): Promise<Buffer> {
  if (path === "-") return buffer(io.stdin);
  return readFile(resolve(io.cwd(), path)).catch((error: NodeJS.ErrnoException) => {
    throw new CliError(`Cannot read ${path} (${error.code}).`, { hint: "Check the path and its permissions." });
  });
}

/** UTF-8 or UTF-16, told apart as YAML does: by a byte-order mark, or by the zero byte of a first ASCII character. */
export async function readText(io: Io, path: string): Promise<string> {
  const bytes = await readBytes(io, path);
  const [first, second] = bytes;
  const isBig = (first === 0xfe && second === 0xff) || first === 0;
  const isLittle = (first === 0xff && second === 0xfe) || second === 0;
  try {
    return new TextDecoder(isBig ? "utf-16be" : isLittle ? "utf-16le" : "utf-8", { fatal: true }).decode(bytes);
  } catch {
    const line = isBig || isLittle ? "" : `:${bytes.toString().split("\ufffd")[0]?.split("\n").length}`;
    throw new CliError(`${path}${line}: the text is neither UTF-8 nor UTF-16.`, { hint: "Save it as UTF-8." });
  }
}

export type Fields = Record<string, unknown>;

export function isObject(value: unknown): value is Fields {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export async function readJson(io: Io, path: string, hint: string): Promise<unknown> {
  const text = await readText(io, path);
  try {
    return JSON.parse(text);
  } catch {
    // The parser's message quotes the text, which may hold a secret.
    throw new CliError(`${path} is not JSON.`, { hint });
  }
}

/** A new file is its owner's alone: it lists people, and perhaps their hashes. */
export async function writeText(io: Io, path: string, text: string): Promise<void> {
  await writeFile(resolve(io.cwd(), path), text, { mode: 0o600 }).catch((error: NodeJS.ErrnoException) => {
    throw new CliError(`Cannot write ${path} (${error.code}).`, { hint: "Check that its folder exists." });
  });
}
