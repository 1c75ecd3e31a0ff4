import { signOut } from "../../../shared/use-cases/sessions/sign-out.ts";
import { endpoint } from "../../runtime/pipeline/endpoint.ts";
import { noContent } from "../../runtime/pipeline/reply.ts";
import { DOOR, identify } from "./wire/resource.ts";

export const handler = endpoint(DOOR, async ({ request, runtime: { directory } }) => {
  await signOut(directory, await identify(directory, request));
  return noContent();
});
