import { authenticate } from "../../../shared/auth/authenticate.ts";
import { CodeError } from "../../../shared/auth/code-error.ts";
import { verifyLogin } from "../../../shared/auth/login.ts";
import type { Identity } from "../../../shared/model/caller.ts";
import { DirectoryError } from "../../../shared/model/errors.ts";
import { type Exchange, endpoint, originOf } from "../../runtime/pipeline/endpoint.ts";
import { credentialIn, organizationNamedBy, tokenHomeOf } from "../../runtime/pipeline/request.ts";
import { ENAIO_SOAP, runJob } from "./door.ts";
import { resultReply } from "./soap/reply.ts";
import { type Execution, readExecution } from "./soap/request.ts";
import { wsdlReply } from "./soap/wsdl.ts";

const CANNOT_CARRY_CODE = "This user has a second factor, and this API cannot carry a code. Send a key or a token.";

/** Only one credential is tried: a bad password does not fall back on the header. */
function identify({ request, runtime: { directory } }: Exchange, { user, password }: Execution): Promise<Identity> {
  if (user && password) {
    const login = { organizationId: organizationNamedBy(request), name: user, password };
    return verifyLogin(directory, originOf(ENAIO_SOAP, request), login).catch((error: unknown) => {
      throw error instanceof CodeError ? new DirectoryError("unauthenticated", CANNOT_CARRY_CODE) : error;
    });
  }
  const token = credentialIn(request.headers);
  if (token && !user && !password) return authenticate(directory, token, tokenHomeOf(request));
  throw new DirectoryError("unauthenticated", "Send user and password in authentication, with every call.");
}

export const handler = endpoint(ENAIO_SOAP, async (exchange) => {
  const { request } = exchange;
  if (request.method === "GET") return wsdlReply(request);
  const execution = readExecution(request);
  const identity = await identify(exchange, execution);
  const call = { ...execution.job, username: execution.user };
  return resultReply(execution, await runJob(ENAIO_SOAP, exchange, identity, call));
});
