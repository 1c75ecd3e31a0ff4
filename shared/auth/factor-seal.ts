import { createCipheriv, createDecipheriv, randomBytes } from "node:crypto";
import type { User } from "../model/user.ts";

const CIPHER = "aes-256-gcm";
const KEY_BYTES = 32;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/** Where the key that encrypts second factors is kept: Secrets Manager, or a file in a local run. */
export interface FactorKeySource {
  read(): Promise<Buffer>;
}

/** The key as its secret or its file holds it. */
interface StoredFactorKey {
  key: string;
}

export function newFactorKey(): StoredFactorKey {
  return { key: randomBytes(KEY_BYTES).toString("base64") };
}

/** Undefined for anything but what `newFactorKey` gives. */
export function toFactorKey(stored: unknown): Buffer | undefined {
  const { key } = Object(stored) as { key?: unknown };
  const bytes = typeof key === "string" ? Buffer.from(key, "base64") : undefined;
  return bytes?.length === KEY_BYTES ? bytes : undefined;
}

type Owner = Pick<User, "organizationId" | "number">;

/** So that a secret which is copied to another user's item does not open there. */
function bindingOf({ organizationId, number }: Owner): Buffer {
  return Buffer.from(JSON.stringify([organizationId, number]));
}

export function seal(key: Buffer, owner: Owner, secret: string): string {
  const nonce = randomBytes(NONCE_BYTES);
  const cipher = createCipheriv(CIPHER, key, nonce).setAAD(bindingOf(owner));
  const encrypted = Buffer.concat([cipher.update(secret), cipher.final()]);
  return Buffer.concat([nonce, cipher.getAuthTag(), encrypted]).toString("base64");
}

/** Undefined if it was sealed under another key or for another user, or has been changed. */
export function unseal(key: Buffer, owner: Owner, sealed: string): string | undefined {
  const bytes = Buffer.from(sealed, "base64");
  try {
    const decipher = createDecipheriv(CIPHER, key, bytes.subarray(0, NONCE_BYTES), { authTagLength: TAG_BYTES });
    decipher.setAAD(bindingOf(owner)).setAuthTag(bytes.subarray(NONCE_BYTES, NONCE_BYTES + TAG_BYTES));
    return Buffer.concat([decipher.update(bytes.subarray(NONCE_BYTES + TAG_BYTES)), decipher.final()]).toString();
  } catch {
    return undefined;
  }
}
