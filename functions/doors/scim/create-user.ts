import { createUser } from "../../../shared/use-cases/users/save.ts";
import { operation } from "./door.ts";
import { queryOf } from "./parameters.ts";
import { buildResource } from "./patch/apply.ts";
import { impliedOperations } from "./patch/read.ts";
import { USER } from "./schema/types.ts";
import { readSelection, resourceReply } from "./selection.ts";
import { presentUser, toUserDraft } from "./shapes/user.ts";

export const handler = operation({ body: true }, async ({ request, caller, body }, directory) => {
  const selection = readSelection(USER, queryOf({ request }));
  const draft = toUserDraft(buildResource(USER, impliedOperations(USER, "replace", body)));
  return resourceReply(201, selection, presentUser(await createUser(directory, caller, draft), request));
});
