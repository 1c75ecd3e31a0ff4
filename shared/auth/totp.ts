/** RFC 6238 as every authenticator app knows it: SHA-1, six digits, a new code every 30 seconds. */
import { Secret, TOTP } from "otpauth";
import * as z from "zod";
import type { User } from "../model/user.ts";

const STEP_MS = 30_000;
/** The steps before and after the present one that count too, for a clock that is off and a slow typist. */
const DRIFT_STEPS = 1;

/** In Base32, as apps show it: in any letter case, in groups, padded or not. 16 characters are 80 bits. */
export const TotpSecret = z
  .string()
  .max(256)
  .transform((text) => text.replace(/\s/g, ""))
  .pipe(z.string().regex(/^[A-Za-z2-7]{16,128}={0,6}$/, "must be 16 to 128 characters of Base32 (A to Z, 2 to 7)"))
  .transform((text) => Secret.fromBase32(text).base32);

/** 160 bits, as RFC 4226 recommends. */
export function newSecret(): string {
  return new Secret({ size: 20 }).base32;
}

/** The step whose code this is, if that step is about now and later than `spentStep`. */
export function stepOfCode(secret: string, code: string, now: number, spentStep = -1): number | undefined {
  const token = code.normalize("NFKC").replace(/\s/g, "");
  const present = Math.floor(now / STEP_MS);
  const totp = new TOTP({ secret, period: STEP_MS / 1000 });
  for (let step = Math.max(present - DRIFT_STEPS, spentStep + 1); step <= present + DRIFT_STEPS; step++) {
    if (totp.validate({ token, timestamp: step * STEP_MS, window: 0 }) !== null) return step;
  }
  return undefined;
}

/** What an app reads from a QR code. A colon in the label would be taken for the end of the issuer. */
export function enrolmentUrl(secret: string, { organizationId, username }: User): string {
  return new TOTP({
    secret,
    issuer: "rolegate",
    label: `${organizationId}/${username}`.replaceAll(":", " "),
  }).toString();
}
