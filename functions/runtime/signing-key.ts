import { GetSecretValueCommand, SecretsManagerClient } from "@aws-sdk/client-secrets-manager";
import type { JWK } from "jose";
import type { SigningKeySource } from "../../shared/auth/session-token.ts";
import { CLIENT_CONFIG } from "./client-config.ts";
import { requireEnv } from "./runtime.ts";

let client: SecretsManagerClient | undefined;
let cached: JWK | undefined;

export function secretsClient(): SecretsManagerClient {
  client ??= new SecretsManagerClient(CLIENT_CONFIG);
  return client;
}

function parseKey(text: string): JWK | undefined {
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
    if (cached && cached.kid === newestKid) return cached;
    const { SecretString = "" } = await secretsClient().send(
      new GetSecretValueCommand({ SecretId: requireEnv("SIGNING_KEY_SECRET") }),
    );
    cached = parseKey(SecretString);
    if (!cached) throw new Error("The signing key secret holds no key. Rotate the signing key.");
    return cached;
  },
};
