import { GetSecretValueCommand, SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import type { JWK } from "jose";
import { type FactorKeySource, toFactorKey } from "../../shared/auth/factor-seal.ts";
import type { SigningKeySource } from "../../shared/auth/session-token.ts";
import { CLIENT_CONFIG, type Runtime, requireEnv } from "./runtime.ts";

let client: SecretsManagerClient | undefined;
let signingKey: JWK | undefined;

export function secretsClient(): SecretsManagerClient {
  client ??= new SecretsManagerClient(CLIENT_CONFIG);
  return client;
}

function parseSigningKey(text: string): JWK | undefined {
  try {
    const key = JSON.parse(text) as JWK;
    return typeof key.kid === "string" && typeof key.d === "string" ? key : undefined;
  } catch {
    // The parser's own message would quote the secret.
    return undefined;
  }
}

/** The private key, from the secret that `SIGNING_KEY_SECRET` names. It is read again only after a rotation. */
export const secretSigningKey: SigningKeySource = {
  async read(newestKid: string | undefined): Promise<JWK> {
    if (signingKey && signingKey.kid === newestKid) return signingKey;
    const { SecretString = "" } = await secretsClient().send(
      new GetSecretValueCommand({ SecretId: requireEnv("SIGNING_KEY_SECRET") }),
    );
    signingKey = parseSigningKey(SecretString);
    if (!signingKey) throw new Error("The signing key secret holds no key. Rotate the signing key.");
    return signingKey;
  },
};

let cached: Buffer | undefined;

function parseKey(text: string): Buffer | undefined {
  try {
    return toFactorKey(JSON.parse(text));
  } catch {
    // The parser's own message would quote the secret.
    return undefined;
  }
}

/** From the secret that `FACTOR_KEY_SECRET` names. It never changes, so an instance reads it once, when first needed. */
const secretFactorKey: FactorKeySource = {
  async read(): Promise<Buffer> {
    if (cached) return cached;
    const { SecretString = "" } = await secretsClient().send(
      new GetSecretValueCommand({ SecretId: requireEnv("FACTOR_KEY_SECRET") }),
    );
    cached = parseKey(SecretString);
    if (!cached) throw new Error("The second factors' secret holds no key. Put its first version back.");
    return cached;
  },
};

/** For functions with the grant `readsFactorKey`. */
export function factorKeyOf({ factorKey }: Runtime): FactorKeySource {
  return factorKey ?? secretFactorKey;
}
