import { fixedOperation } from "./discovery.ts";
import { errorReply } from "./wire/replies.ts";

export const handler = fixedOperation(() =>
  errorReply(501, "Bulk, Me and searches across resource types are not supported. Use /Users and /Groups."),
);
