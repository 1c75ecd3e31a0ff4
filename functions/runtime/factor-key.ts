import { GetSecretValueCommand } from "@aws-sdk/client-secrets-manager";
import { type FactorKeySource, toFactorKey } from "../../shared/auth/factor-seal.ts";
import { type Runtime, requireEnv } from "./runtime.ts";
import { secretsClient } from "./signing-key.ts";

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
