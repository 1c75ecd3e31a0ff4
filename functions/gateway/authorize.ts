import type { APIGatewayRequestAuthorizerEventV2, APIGatewaySimpleAuthorizerWithContextResult } from "aws-lambda";
import { authenticate } from "../../shared/auth/authenticate.ts";
import { FederatedTokenError } from "../../shared/auth/federated-claims.ts";
import { DirectoryError } from "../../shared/model/errors.ts";
import { logFault } from "../runtime/log.ts";
import type { Verdict } from "../runtime/pipeline/handler.ts";
import { credentialIn, tokenHomeOf } from "../runtime/pipeline/request.ts";
import { type Invocation, inTime, runtimeOf } from "../runtime/runtime.ts";

async function judge(event: APIGatewayRequestAuthorizerEventV2, context: Invocation): Promise<Verdict> {
  const { headers = {}, rawPath: path } = event;
  const credential = credentialIn(headers);
  if (credential === undefined) return { outcome: "anonymous" };
  try {
    const home = tokenHomeOf({ headers, path });
    return { outcome: "identified", identity: await authenticate(runtimeOf(context).directory, credential, home) };
  } catch (error) {
    if (error instanceof FederatedTokenError) return { outcome: "invalid", reason: error.message };
    if (error instanceof DirectoryError && error.code === "unauthenticated") return { outcome: "invalid" };
    logFault(event.requestContext.requestId, error);
    return { outcome: "fault" };
  }
}

/** Identifies the holder of a JWT or an API key. It lets every request through: the handler refuses, in its door's format. */
export async function handler(
  event: APIGatewayRequestAuthorizerEventV2,
  context: Invocation,
): Promise<APIGatewaySimpleAuthorizerWithContextResult<{ verdict: string }>> {
  const verdict = await inTime(context, () => judge(event, context));
  return { isAuthorized: true, context: { verdict: JSON.stringify(verdict) } };
}
