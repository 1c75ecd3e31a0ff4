import { getProfile } from "../../../shared/use-cases/users/profile.ts";
import { json } from "../../runtime/pipeline/reply.ts";
import { operation } from "./door.ts";
import { presentMfa } from "./shapes/mfa.ts";

export const handler = operation({}, async ({ request, caller }, directory) => {
  const { user } = await getProfile(directory, caller);
  return json(200, presentMfa(user, request, "/profile"));
});
