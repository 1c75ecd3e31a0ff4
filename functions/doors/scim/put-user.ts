import { changeUser } from "./change-user.ts";
import { operation } from "./door.ts";
import { buildResource } from "./patch/apply.ts";
import { impliedOperations } from "./patch/read.ts";
import { USER } from "./schema/types.ts";
import { toUserDraft } from "./shapes/user.ts";

export const handler = operation({}, (call, directory) =>
  changeUser(call, directory, {
    operationsIn: (body) => impliedOperations(USER, "replace", body),
    toEdit(operations) {
      const resource = buildResource(USER, operations);
      return ({ user }) => toUserDraft(resource, user);
    },
  }),
);
