import { signOut } from "../../../shared/use-cases/sessions/sign-out.ts";
import { endpoint, unmeteredCaller } from "../../runtime/pipeline/endpoint.ts";
import { noContent } from "../../runtime/pipeline/reply.ts";
import { identify, RAMBASE } from "./door.ts";

export const handler = endpoint(RAMBASE, async ({ request, runtime: { directory } }) => {
  await signOut(directory, unmeteredCaller(RAMBASE, request, await identify(directory, request)));
  return noContent();
});
