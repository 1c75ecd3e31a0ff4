import { updateProfile } from "../../../shared/use-cases/users/profile.ts";
import { operation, saved } from "./door.ts";
import { presentProfile, toProfileChanges } from "./shapes/profile.ts";

export const handler = operation({ body: true }, async ({ request, caller, body, precondition }, directory) => {
  const view = await updateProfile(directory, caller, toProfileChanges(body), precondition);
  return saved(view, presentProfile(view, request), view.user);
});
