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
