import { type CryptoKey, createLocalJWKSet, errors, type JSONWebKeySet, type JWSHeaderParameters } from "jose";
import { DirectoryError, quote } from "../model/errors.ts";
import { urlProblem } from "../model/issuer-url.ts";
import { getOrAdd } from "../model/memoize.ts";
import type { TrustedIssuer } from "../model/trusted-issuer.ts";
import type { Directory } from "../store/store.ts";
import { instanceCache } from "./instance-cache.ts";

/** For discovery and the keys together. The authorizer has 10 seconds. */
const TIMEOUT_MS = 4_000;
const DOCUMENT_BYTES = 256 * 1024;

type KeySource = Pick<TrustedIssuer, "issuer" | "jwksUri">;

async function fetchJson(url: string, isLocal: boolean | undefined, signal: AbortSignal): Promise<unknown> {
  const problem = urlProblem(url, isLocal);
  if (problem) throw new Error(`${quote(url)} ${problem}.`);
  const { status, body } = await fetch(url, { signal, redirect: "manual", headers: { accept: "application/json" } });
  if (status !== 200 || !body) {
    await body?.cancel();
    throw new Error(`${quote(url)} answered ${status}.`);
  }
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of body) {
    bytes += chunk.length;
    if (bytes > DOCUMENT_BYTES) throw new Error(`${quote(url)} sent more than ${DOCUMENT_BYTES} bytes.`);
    chunks.push(chunk);
  }
  return JSON.parse(new TextDecoder().decode(Buffer.concat(chunks)));
}

/** Only what an administrator has named, or the issuer's own discovery document, is fetched: never a URL in a token. */
async function fetchKeys({ issuer, jwksUri }: KeySource, isLocal: boolean | undefined): Promise<JSONWebKeySet> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  const discover = async (): Promise<string> => {
    const url = `${issuer.replace(/\/$/, "")}/.well-known/openid-configuration`;
    const found: Record<string, unknown> = Object(await fetchJson(url, isLocal, signal));
    if (found.issuer !== issuer) throw new Error(`Discovery names another issuer, ${quote(String(found.issuer))}.`);
    return String(found.jwks_uri);
  };
  return (await fetchJson(jwksUri ?? (await discover()), isLocal, signal)) as JSONWebKeySet;
}

/** A key that the issuer has withdrawn works for no longer than this. */
const KEYS_MAX_AGE_MS = 5 * 60_000;
/** However many tokens name unknown keys, and whether or not the issuer answers, it is asked no more often. */
const KEYS_COOLDOWN_MS = 10_000;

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
  // The cache is by issuer and key URL together, or one organization could supply the keys for an issuer that another
  // trusts.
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
