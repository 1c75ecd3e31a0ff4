import { DirectoryError } from "../../../shared/model/errors.ts";
import { readSettings } from "../../../shared/use-cases/organizations/get.ts";
import { found, operation } from "./door.ts";
import { ERROR_MESSAGES, type ErrorId } from "./wire/errors.ts";

export const handler = operation(async (call, directory) => {
  // It takes no permission, and checks the caller's address.
  await readSettings(directory, call.caller);
  const errorMessageId = call.ref("errorMessageId").number;
  if (!(errorMessageId in ERROR_MESSAGES)) throw new DirectoryError("not-found", "There is no such error message.");
  const [httpStatusCode, message] = ERROR_MESSAGES[errorMessageId as ErrorId];
  return found(call, "errorMessage", { errorMessageId, httpStatusCode, message });
});
