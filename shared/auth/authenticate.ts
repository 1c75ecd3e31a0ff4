import type { Identity } from "../model/caller.ts";
import { DirectoryError } from "../model/errors.ts";
import { ROOT_ORGANIZATION } from "../model/organization-path.ts";
import { readKeySecret } from "../store/api-keys.ts";
import { readSessionToken } from "../store/sessions.ts";
import type { Directory } from "../store/store.ts";
import { federatedClaims, type VerifiedToken, verifyFederatedToken } from "./federated-token.ts";
import { instanceCache } from "./instance-cache.ts";
import { hashOf, keyTextMatches, opaqueTokenHash, selectorOf } from "./key-text.ts";
import { badCredential, readPrincipal } from "./principal.ts";
import { verifyToken } from "./session-token.ts";

const JWT = /^[\w-]+\.[\w-]+\.[\w-]+$/;

/** Whom a key or token names, by its hash. Whether it is still valid is read on every request. */
const identitiesOf = instanceCache<Identity>(5_000);
/** The same for federated tokens, by hash and organization. */
const federatedTokensOf = instanceCache<VerifiedToken>(5_000);

async function lookUp(directory: Directory, text: string): Promise<Identity> {
  if (JWT.test(text)) return verifyToken(directory, text);
  const tokenHash = opaqueTokenHash(text);
  const identity = tokenHash && (await readSessionToken(directory.store, tokenHash));
  if (identity) return identity;
  const selector = selectorOf(text);
  const secret = selector === undefined ? undefined : await readKeySecret(directory.store, selector);
  if (selector === undefined || !secret || !keyTextMatches(text, secret.hash)) throw badCredential();
  return {
    organizationId: secret.organizationId,
    user: secret.owner,
    credential: { kind: "api-key", id: secret.id, selector },
  };
}

/**
 * Runs `use` with the identity that a key or token names, which a warm instance remembers. It may have been revoked:
 * `use` must check that, as every use case does. It may be run twice. `home` is where a federated token's user belongs.
 */
export async function withIdentity<Result>(
  directory: Directory,
  text: string,
  home: string | undefined,
  use: (identity: Identity) => Promise<Result>,
): Promise<Result> {
  const [identities, federatedTokens] = [identitiesOf(directory), federatedTokensOf(directory)];
  const hash = hashOf(text);
  const known = identities.get(hash);
  if (known) return use(known);
  if (!JWT.test(text) || !federatedClaims(text)) {
    const identity = await lookUp(directory, text);
    identities.set(hash, identity);
    return use(identity);
  }

  const organizationId = home ?? ROOT_ORGANIZATION;
  const name = hash + organizationId;
  const earlier = federatedTokens.get(name);
  try {
    if (earlier && directory.now() < earlier.staleAt) return await use(earlier.identity);
  } catch (error) {
    // The trusted issuer may have changed in a way that still admits the token. A warm instance must answer as a cold
    // one would.
    if (!(error instanceof DirectoryError && error.code === "unauthenticated")) throw error;
  }
  federatedTokens.delete(name);
  const verified = await verifyFederatedToken(directory, organizationId, text);
  federatedTokens.set(name, verified);
  return use(verified.identity);
}

/** Says whose live key or token `text` is, or throws. One round trip for a known one. */
export function authenticate(directory: Directory, text: string, home?: string): Promise<Identity> {
  return withIdentity(directory, text, home, async (identity) => {
    await readPrincipal(directory.store, identity, directory.now());
    return identity;
  });
}

/** For doors whose clients send a key's id beside its secret. */
export async function authenticateKey(directory: Directory, id: string, secret: string): Promise<Identity> {
  const identity = await authenticate(directory, secret);
  if (identity.credential.kind !== "api-key" || identity.credential.id !== id) throw badCredential();
  return identity;
}
