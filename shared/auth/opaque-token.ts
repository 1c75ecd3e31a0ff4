import { randomBytes } from "node:crypto";
import { hashOf } from "./key-text.ts";

/** Letters and digits only, so that it fits any vendor's cookie, form field and query string as it is. */
const OPAQUE_TOKEN = /^[0-9a-f]{64}$/;

export function newOpaqueToken(): { text: string; hash: string } {
  const text = randomBytes(32).toString("hex");
  return { text, hash: hashOf(text) };
}

/** Undefined if `text` is not shaped like an opaque token. */
export function opaqueTokenHash(text: string): string | undefined {
  return OPAQUE_TOKEN.test(text) ? hashOf(text) : undefined;
}
