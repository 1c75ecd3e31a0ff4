import { updateProfile } from "../../../shared/use-cases/users/profile.ts";
import { found, operation, withheld } from "./door.ts";
import { presentProfile, toProfileChanges } from "./shapes/profile.ts";

export const handler = operation({ body: true }, async ({ request, caller, body, precondition }, directory) => {
  const view = await updateProfile(directory, caller, toProfileChanges(body), precondition);
  const resource = presentProfile(view, request);
  return view.isWithheld ? withheld(200, resource) : found(resource, view.user);
});
