import { randomBytes } from "node:crypto";
import { argon2id, argon2Verify, bcryptVerify } from "hash-wasm";
import { BCRYPT } from "../model/password-hash.ts";

/** OWASP's minimum for argon2id. */
const COST = { memorySize: 19_456, iterations: 2, parallelism: 1 };

/** The password is normalized first, so that it still fits when it is typed on another keyboard. */
export function hashPassword(password: string): Promise<string> {
  return argon2id({
    ...COST,
    password: password.normalize("NFC"),
    salt: randomBytes(16),
    hashLength: 32,
    outputType: "encoded",
  });
}

function fits(password: string, hash: string): Promise<boolean> {
  // bcrypt reads 72 bytes and no more.
  if (BCRYPT.test(hash)) return bcryptVerify({ password: Buffer.from(password).subarray(0, 72), hash });
  return argon2Verify({ password, hash });
}

/** Takes as long without a hash as with one, so that the time does not tell whether a user exists. */
export async function verifyPassword(password: string, hash: string | undefined): Promise<boolean> {
  // A hash that was made elsewhere may be of the password as it was typed.
  for (const spelling of new Set([password.normalize("NFC"), password])) {
    if (hash === undefined || password === "") await hashPassword("no password");
    else if (await fits(spelling, hash)) return true;
  }
  return false;
}

/** Remembers its last result, for a write that may have to start over. */
export function passwordHasher(): (password: string) => Promise<string> {
  let last: { password: string; hash: Promise<string> } | undefined;
  return (password) => {
    if (last?.password !== password) last = { password, hash: hashPassword(password) };
    return last.hash;
  };
}

export type Hasher = (password: string) => Promise<string>;
