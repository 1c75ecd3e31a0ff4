import { getUser } from "../../../shared/use-cases/users/get.ts";
import { json } from "../../runtime/pipeline/reply.ts";
import { operation } from "./door.ts";
import { presentMfa } from "./shapes/mfa.ts";

export const handler = operation({}, async ({ request, caller, id }, directory) => {
  const { user } = await getUser(directory, caller, { id });
  return json(200, presentMfa(user, request, `/users/${user.id}`));
});
