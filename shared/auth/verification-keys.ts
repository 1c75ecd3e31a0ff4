import type { VerificationKey } from "../model/session.ts";
import { readKeySet } from "../store/sessions.ts";
import type { Directory } from "../store/store.ts";
import { instanceCache } from "./instance-cache.ts";

export function isInUse({ retiresAt }: VerificationKey, now: number): boolean {
  return retiresAt === null || now < retiresAt;
}

/** The public keys whose tokens are accepted. They are read each time, so a withdrawn key is refused at once. */
export async function verificationKeys({ store, now }: Directory): Promise<VerificationKey["jwk"][]> {
  const keySet = await readKeySet(store);
  return keySet?.keys.filter((key) => isInUse(key, now())).map(({ jwk }) => jwk) ?? [];
}

/** By `kid`, which is a key's own thumbprint. */
const publicKeysOf = instanceCache<VerificationKey["jwk"]>(50);

/** Any key that was ever published may be found. `readPrincipal` decides whether its tokens are still accepted. */
export async function publicKeyNamed(directory: Directory, kid: string): Promise<VerificationKey["jwk"] | undefined> {
  const publicKeys = publicKeysOf(directory);
  if (!publicKeys.has(kid)) for (const jwk of await verificationKeys(directory)) publicKeys.set(jwk.kid, jwk);
  return publicKeys.get(kid);
}
