import type { CloudFormationCustomResourceEvent } from "aws-lambda";
import { verificationKeys } from "../../../shared/auth/verification-keys.ts";
import { InvalidError } from "../../../shared/model/errors.ts";
import type { Directory } from "../../../shared/store/store.ts";
import { backoff } from "../../../shared/store/table/retry.ts";
import { configureIssuers } from "../../../shared/use-cases/issuers/configure.ts";
import { isInstalled, restoreAdministrator } from "../../../shared/use-cases/operator/restore-administrator.ts";
import { rotateSigningKey } from "../../../shared/use-cases/operator/rotate-signing-key.ts";
import { logFault } from "../../runtime/log.ts";
import { type Invocation, inTime, runtimeOf } from "../../runtime/runtime.ts";
import { type ResourceStatus, reply } from "./custom-resource.ts";
import { ensureFactorKey, holdsSigningKeyOf, saveCredentials, saveSigningKey } from "./secrets.ts";

type Context = Invocation & { logGroupName: string };

const NEW_ROLE_PATIENCE_MS = 60_000;
/** Kept back for the reply. Without one, CloudFormation waits for a quarter of an hour. */
const REPLY_MS = 45_000;

/** Adds only what is missing, so it can be repeated after a failure at any step, and never resets a password. */
async function install(directory: Directory): Promise<void> {
  if (!(await isInstalled(directory))) await restoreAdministrator(directory, saveCredentials);
  if (!(await holdsSigningKeyOf(await verificationKeys(directory)))) await rotateSigningKey(directory, saveSigningKey);
  await ensureFactorKey();
}

async function tryToInstall(context: Context, trustedIssuers = "[]"): Promise<ResourceStatus> {
  const pause = backoff(NEW_ROLE_PATIENCE_MS);
  for (;;) {
    try {
      const { directory } = runtimeOf(context);
      await install(directory);
      await configureIssuers(directory, JSON.parse(trustedIssuers));
      return { Status: "SUCCESS" };
    } catch (error) {
      if (error instanceof InvalidError)
        return { Status: "FAILED", Reason: `Setting trustedIssuers: ${error.message}` };
      const { name } = Object(error) as { name?: string };
      // This function's role is seconds old, and IAM takes a while to tell every service.
      if (name === "AccessDeniedException" && (await pause())) continue;
      logFault(context.awsRequestId, error);
      return { Status: "FAILED", Reason: `Installing failed with ${name}. See the log group ${context.logGroupName}.` };
    }
  }
}

/** The custom resource of the first deploy, and of those that change `trustedIssuers`. Deleting it touches nothing, so it never holds up a rollback. */
export async function handler(event: CloudFormationCustomResourceEvent, context: Context): Promise<void> {
  if (event.RequestType === "Delete") return reply(event, { Status: "SUCCESS" });
  const issuers = event.ResourceProperties?.TrustedIssuers;
  await reply(event, await inTime(context, () => tryToInstall(context, issuers), REPLY_MS));
}
