import { createHash } from "node:crypto";
import { DescribeSecretCommand, PutSecretValueCommand } from "@aws-sdk/client-secrets-manager";
import type { JWK } from "jose";
import { newFactorKey } from "../../../shared/auth/factor-seal.ts";
import { beforeDeadline } from "../../../shared/store/table/deadline.ts";
import type { RootCredentials } from "../../../shared/use-cases/operator/restore-administrator.ts";
import { requireEnv } from "../../runtime/runtime.ts";
import { secretsClient } from "../../runtime/secrets.ts";

async function put(variable: string, value: object, ClientRequestToken?: string): Promise<void> {
  const input = { SecretId: requireEnv(variable), SecretString: JSON.stringify(value), ClientRequestToken };
  await beforeDeadline((options) => secretsClient().send(new PutSecretValueCommand(input), options));
}

async function stagesByVersion(variable: string): Promise<Record<string, string[]>> {
  const command = new DescribeSecretCommand({ SecretId: requireEnv(variable) });
  const secret = await beforeDeadline((options) => secretsClient().send(command, options));
  return secret.VersionIdsToStages ?? {};
}

export function saveCredentials(credentials: RootCredentials): Promise<void> {
  return put("CREDENTIALS_SECRET", credentials);
}

/** A version of the secret is named after its key, so telling which key it holds takes no right to read it. */
function versionOf({ kid = "" }: JWK): string {
  return createHash("sha256").update(kid).digest("hex");
}

export function saveSigningKey(privateKey: JWK): Promise<void> {
  return put("SIGNING_KEY_SECRET", privateKey, versionOf(privateKey));
}

/** Secrets Manager refuses a second value for a version, so not even two installers at once can replace the key. */
const FACTOR_KEY_VERSION = "rolegate-second-factor-key-version-1";

export async function ensureFactorKey(): Promise<void> {
  const stages = await stagesByVersion("FACTOR_KEY_SECRET");
  if (Object.keys(stages).length === 0) await put("FACTOR_KEY_SECRET", newFactorKey(), FACTOR_KEY_VERSION);
}

export async function holdsSigningKeyOf(publicKeys: JWK[]): Promise<boolean> {
  const stages = await stagesByVersion("SIGNING_KEY_SECRET");
  return publicKeys.some((key) => stages[versionOf(key)]?.includes("AWSCURRENT"));
}
