import { changeUser } from "./change-user.ts";
import { operation } from "./door.ts";
import { applyPatch } from "./patch/apply.ts";
import { readPatch } from "./patch/read.ts";
import { USER } from "./schema/types.ts";
import { presentUser, toUserDraft } from "./shapes/user.ts";

export const handler = operation({}, (call, directory) =>
  changeUser(call, directory, {
    operationsIn: (body) => readPatch(USER, body),
    toEdit: (operations) => (row) =>
      toUserDraft(applyPatch(USER, presentUser(row, call.request), operations), row.user),
  }),
);
