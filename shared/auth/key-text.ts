import { createHash, randomBytes, timingSafeEqual } from "node:crypto";
import type { ApiKey } from "../model/api-key.ts";

const KEY_TEXT = /^[sp]k_live_([0-9a-f]{20})[0-9a-f]{48}$/;

export interface KeyText {
  /** Shown once, and never stored. */
  text: string;
  selector: string;
  hash: string;
}

/** The secret part has 192 random bits, so a fast hash is enough. */
export function hashOf(text: string): string {
  return createHash("sha256").update(text).digest("hex");
}

export function newKeyText(type: ApiKey["type"]): KeyText {
  const selector = randomBytes(10).toString("hex");
  const text = `${type === "secret" ? "sk" : "pk"}_live_${selector}${randomBytes(24).toString("hex")}`;
  return { text, selector, hash: hashOf(text) };
}

/** Undefined if `text` is not shaped like a key. */
export function selectorOf(text: string): string | undefined {
  return KEY_TEXT.exec(text)?.[1];
}

export function keyTextMatches(text: string, hash: string): boolean {
  return timingSafeEqual(Buffer.from(hashOf(text)), Buffer.from(hash));
}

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
