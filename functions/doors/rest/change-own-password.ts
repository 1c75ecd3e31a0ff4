import { validate } from "../../../shared/model/validate.ts";
import { changePassword, PasswordChange } from "../../../shared/use-cases/users/change-password.ts";
import { created, operation, withheld } from "./door.ts";
import { presentProfile } from "./shapes/profile.ts";

export const handler = operation({ body: true }, async ({ request, caller, body }, directory) => {
  const view = await changePassword(directory, caller, undefined, validate(PasswordChange, body));
  const resource = presentProfile(view, request);
  return view.isWithheld ? withheld(201, resource) : created(resource, view.user);
});
