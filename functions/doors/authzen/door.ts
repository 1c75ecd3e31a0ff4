import { withIdentity } from "../../../shared/auth/authenticate.ts";
import { readPrincipal } from "../../../shared/auth/principal.ts";
import type { Decision } from "../../../shared/engine/decide.ts";
import { DirectoryError } from "../../../shared/model/errors.ts";
import { withCallLimit } from "../../../shared/store/table/deadline.ts";
import { type Check, checkAccess } from "../../../shared/use-cases/checks/check-access.ts";
import { readJson } from "../../runtime/pipeline/body.ts";
import { type Door, type Exchange, endpoint, type Handler, unmeteredCaller } from "../../runtime/pipeline/endpoint.ts";
import { toProblem } from "../../runtime/pipeline/problem.ts";
import { json, type Reply } from "../../runtime/pipeline/reply.ts";
import { credentialIn, noCredential, tokenHomeOf } from "../../runtime/pipeline/request.ts";

export const AUTHZEN: Door = { name: "authzen", refuse: toProblem };

/** An application's own request waits for a check, so a table that is silent this long gets a 503. */
const SILENCE_MS = 4_000;

export type Ask = (checks: Check[]) => Promise<Decision[]>;

/** These routes skip the authorizer, so that the caller and the subjects are read in one round trip. */
export function checking(work: (body: unknown, ask: Ask) => Promise<unknown>): Handler {
  const handle = async ({ request, runtime: { directory }, notes }: Exchange): Promise<Reply> => {
    const credential = credentialIn(request.headers);
    if (credential === undefined) throw noCredential();
    return withIdentity(directory, credential, tokenHomeOf(request), async (identity) => {
      const ask: Ask = async (checks) => {
        const decisions = await checkAccess(directory, unmeteredCaller(AUTHZEN, request, identity), checks);
        notes.allowed = decisions.filter(({ allowed }) => allowed).length;
        notes.denied = decisions.length - notes.allowed;
        return decisions;
      };
      try {
        return json(200, await work(readJson(request), ask));
      } catch (error) {
        // A revoked credential gets its 401, whatever else is wrong with the request.
        const isEarly =
          error instanceof DirectoryError && !["unauthenticated", "forbidden", "unavailable"].includes(error.code);
        if (isEarly) await readPrincipal(directory.store, identity, directory.now());
        throw error;
      }
    });
  };
  return endpoint(AUTHZEN, (exchange) => withCallLimit(SILENCE_MS, () => handle(exchange)));
}
