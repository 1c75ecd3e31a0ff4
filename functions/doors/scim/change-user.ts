import type { UserDraft } from "../../../shared/model/user.ts";
import type { Directory } from "../../../shared/store/store.ts";
import { suspendAlone } from "../../../shared/use-cases/feeds/suspend-alone.ts";
import type { UserRow } from "../../../shared/use-cases/users/get.ts";
import { updateUser } from "../../../shared/use-cases/users/save.ts";
import { readJson } from "../../runtime/pipeline/body.ts";
import type { Call } from "../../runtime/pipeline/handler.ts";
import { json, type Reply } from "../../runtime/pipeline/reply.ts";
import type { HttpRequest } from "../../runtime/pipeline/request.ts";
import { queryOf } from "./parameters.ts";
import type { PatchOperation } from "./patch/read.ts";
import { resolvePath } from "./schema/path.ts";
import { USER } from "./schema/types.ts";
import { toBoolean } from "./schema/value.ts";
import { readSelection, resourceReply } from "./selection.ts";
import { onRevision, presentUser } from "./shapes/user.ts";
import { MEDIA_TYPE } from "./wire/messages.ts";

interface UserChange {
  operationsIn(body: unknown): PatchOperation[];
  toEdit(operations: PatchOperation[]): (current: UserRow) => UserDraft;
}

/** It reads past a damaged character or a value that is refused, since users choose some of their own attributes. */
function deactivates({ rawBody: { content, isBase64 } }: HttpRequest, { operationsIn }: UserChange): boolean {
  try {
    const text = new TextDecoder().decode(Buffer.from(content, isBase64 ? "base64" : "utf8"));
    const last = operationsIn(JSON.parse(text)).findLast(
      ({ path }) => resolvePath(USER, path.trim())?.[0]?.name === "active",
    );
    return last?.op !== "remove" && toBoolean(last?.value) === false;
  } catch {
    return false;
  }
}

/** A PUT or a PATCH. */
export async function changeUser(call: Call, directory: Directory, change: UserChange): Promise<Reply> {
  const { request, caller, id } = call;
  const selection = readSelection(USER, queryOf(call));
  const precondition = onRevision(call.precondition);
  try {
    const edit = change.toEdit(change.operationsIn(readJson(request)));
    const saved = await updateUser(directory, caller, { id }, edit, precondition);
    if (saved.isWithheld) return json(200, { schemas: [USER.schema.id], id: saved.user.id }, MEDIA_TYPE);
    return resourceReply(200, selection, presentUser(saved, request));
  } catch (error) {
    throw deactivates(request, change) ? await suspendAlone(directory, caller, { id }, error, precondition) : error;
  }
}
