import { getProfile } from "../../../shared/use-cases/users/profile.ts";
import { found, operation } from "./door.ts";
import { presentProfile } from "./shapes/profile.ts";

export const handler = operation({}, async ({ request, caller }, directory) => {
  const view = await getProfile(directory, caller);
  return found(presentProfile(view, request), view.user);
});
