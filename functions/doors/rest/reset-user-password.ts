import { validate } from "../../../shared/model/validate.ts";
import { PasswordReset, resetPassword } from "../../../shared/use-cases/users/reset.ts";
import { readOptionalJson } from "../../runtime/pipeline/body.ts";
import { created, operation, withheld } from "./door.ts";
import { presentUser } from "./shapes/user.ts";

export const handler = operation({}, async ({ request, caller, id }, directory) => {
  const reset = validate(PasswordReset, readOptionalJson(request));
  const { password, ...view } = await resetPassword(directory, caller, { id }, reset);
  const resource = presentUser(view, request);
  return view.isWithheld ? withheld(201, resource, { password }) : created({ ...resource, password }, view.user);
});
