import { validate } from "../../../shared/model/validate.ts";
import { changePassword, PasswordChange } from "../../../shared/use-cases/users/change-password.ts";
import { created, operation, withheld } from "./door.ts";
import { presentUser } from "./shapes/user.ts";

export const handler = operation({ body: true }, async ({ request, caller, id, body }, directory) => {
  const view = await changePassword(directory, caller, id, validate(PasswordChange, body));
  const resource = presentUser(view, request);
  return view.isWithheld ? withheld(201, resource) : created(resource, view.user);
});
