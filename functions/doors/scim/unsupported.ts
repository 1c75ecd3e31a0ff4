import { fixedOperation } from "./discovery.ts";
import { errorReply } from "./wire/messages.ts";

export const handler = fixedOperation(() =>
  errorReply(501, "Bulk, Me and searches across resource types are not supported. Use /Users and /Groups."),
);
