import { type CryptoKey, createLocalJWKSet, errors, type JWSHeaderParameters } from "jose";
import { DirectoryError, quote } from "../model/errors.ts";
import { getOrAdd } from "../model/memoize.ts";
import type { Directory } from "../store/store.ts";
import { instanceCache } from "./instance-cache.ts";
import { fetchKeys, type KeySource } from "./issuer-fetch.ts";

/** A key that the issuer has withdrawn works for no longer than this. */
export const KEYS_MAX_AGE_MS = 5 * 60_000;
/** However many tokens name unknown keys, and whether or not the issuer answers, it is asked no more often. */
export const KEYS_COOLDOWN_MS = 10_000;

interface Keys {
  find(header: JWSHeaderParameters): Promise<CryptoKey>;
  staleAt: number;
}

/**
 * What one instance knows of one issuer's keys. jose's remote set has no discovery, no limit on size and no cooldown
 * after a failure, and does not say how old a key is.
 */
interface KeyCache {
  keys?: Keys;
  /** Requests share it, failed or not, until the cooldown is over. */
  attempt?: { startedAt: number; result: Promise<Keys> };
}

/** The one cache that can outlive a revocation: it takes some minutes to notice that an issuer has withdrawn a key. */
const keyCachesOf = instanceCache<KeyCache>(200);

function refresh({ now, isLocal }: Directory, source: KeySource, cache: KeyCache): Promise<Keys> {
  const startedAt = now();
  if (cache.attempt && Math.abs(startedAt - cache.attempt.startedAt) < KEYS_COOLDOWN_MS) return cache.attempt.result;
  const result = fetchKeys(source, isLocal)
    .then((set) => {
      cache.keys = { find: createLocalJWKSet(set), staleAt: startedAt + KEYS_MAX_AGE_MS };
      return cache.keys;
    })
    .catch((cause: unknown) => {
      throw new DirectoryError("unavailable", `The keys of ${quote(source.issuer)} could not be read.`, { cause });
    });
  cache.attempt = { startedAt, result };
  return result;
}

/** The issuer's key for a token with this header, and until when it may be relied on. */
export async function issuerKey(
  directory: Directory,
  source: KeySource,
  header: JWSHeaderParameters,
): Promise<{ key: CryptoKey; staleAt: number }> {
  // By both, or an organization could supply the keys for an issuer that another one trusts.
  const name = JSON.stringify([source.issuer, source.jwksUri]);
  const cache = getOrAdd(keyCachesOf(directory), name, (): KeyCache => ({}));
  const pick = async ({ find, staleAt }: Keys) => ({ key: await find(header), staleAt });
  try {
    if (cache.keys && directory.now() < cache.keys.staleAt) return await pick(cache.keys);
  } catch (error) {
    if (!(error instanceof errors.JWKSNoMatchingKey)) throw error;
  }
  return pick(await refresh(directory, source, cache));
}
