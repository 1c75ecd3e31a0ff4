import { authenticate } from "../../../shared/auth/authenticate.ts";
import { CodeError } from "../../../shared/auth/code-error.ts";
import { verifyLogin } from "../../../shared/auth/login.ts";
import type { Identity } from "../../../shared/model/caller.ts";
import { DirectoryError } from "../../../shared/model/errors.ts";
import { soapVersionByHeader } from "../../formats/xml/soap.ts";
import { callerWith, originOf } from "../../runtime/pipeline/caller.ts";
import { type Door, type Exchange, endpoint } from "../../runtime/pipeline/endpoint.ts";
import { credentialIn, organizationNamedBy, tokenHomeOf } from "../../runtime/pipeline/request.ts";
import { runJob } from "./door.ts";
import { faultReply, resultReply } from "./soap/reply.ts";
import { type Execution, readExecution } from "./soap/request.ts";
import { wsdlReply } from "./soap/wsdl.ts";

const DOOR: Door = {
  name: "enaio",
  refuse: (error, request) => faultReply(soapVersionByHeader(request), error, request),
};

const CANNOT_CARRY_CODE = "This user has a second factor, and this API cannot carry a code. Send a key or a token.";

/** Only one credential is tried: a bad password does not fall back on the header. */
function identify({ request, runtime: { directory } }: Exchange, { user, password }: Execution): Promise<Identity> {
  if (user && password) {
    const login = { organizationId: organizationNamedBy(request), name: user, password };
    return verifyLogin(directory, originOf(DOOR, request), login).catch((error: unknown) => {
      throw error instanceof CodeError ? new DirectoryError("unauthenticated", CANNOT_CARRY_CODE) : error;
    });
  }
  const token = credentialIn(request.headers);
  if (token && !user && !password) return authenticate(directory, token, tokenHomeOf(request));
  throw new DirectoryError("unauthenticated", "Send user and password in authentication, with every call.");
}

export const handler = endpoint(DOOR, async (exchange) => {
  const { request } = exchange;
  if (request.method === "GET") return wsdlReply(request);
  const execution = readExecution(request);
  const caller = callerWith(DOOR, request, await identify(exchange, execution));
  return resultReply(execution, await runJob(exchange, caller, { ...execution.job, username: execution.user }));
});
